/*
 * JSON as people write it by hand. It is rewritten, line for line, into JSON that jansson reads
 * without losing anything:
 *
 * - Comments, trailing commas and no-break spaces go, and `True` becomes `true`.
 * - Every number becomes a string. The devices 0700 and 1E0 would not survive as JSON numbers.
 * - Every key is tagged with its place. A repeated key then stays, to be reported among all the
 *   other faults, and a fault can name its line.
 */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "gateway/config/reader.h"

enum { DOCUMENT_MAX = 8 * 1024 * 1024 };

/* Reads a file as UTF-8 into `text`, whose cap is DOCUMENT_MAX. False after a fault. */
bool document_read(struct reader *reader, const char *path, struct buf *text);

/* The same from `file`, which it closes. NULL is the fault that errno names. */
bool document_read_from(struct reader *reader, FILE *file, struct buf *text);

/* Gives a new reference, or NULL after a fault. */
json_t *document_parse(struct reader *reader, struct span text);

/* The same, but text that does not parse gives an object with just its `key`, if it has one. */
json_t *document_salvage(struct reader *reader, struct span text, const char *key);

/* The two parts of a tagged key. */
const char *document_key_name(const char *key);
unsigned long document_key_line(const char *key);
