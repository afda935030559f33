/*
 * A listing as a PDF of green-bar paper, written page by page. Drawing takes time, so it is for a
 * thread; any thread will do, but one at a time.
 */
#pragma once

#include "protocols/base/buf.h"

/* Appends the file to `out` as it grows. NULL without memory. */
struct pdf *pdf_begin(const char *title, struct buf *out);

/* A listing's text, in pieces of whole characters. */
void pdf_print(struct pdf *pdf, struct span text);

/* Writes the rest of the file. False if anything has failed. */
bool pdf_end(struct pdf *pdf);

void pdf_free(struct pdf *pdf); /* takes NULL; `out` must still be there */
