/* Small files that people wrote, read in one go. */
#pragma once

#include "protocols/base/buf.h"

/* Appends the bytes. False, with errno set, if they cannot be read or do not fit. */
bool whole_file_read(const char *path, struct buf *bytes);

/*
 * Appends `bytes` as UTF-8 lines. What is neither UTF-8 nor UTF-16 is taken for Latin-1, as in the
 * comments of an old file. False, with errno set, if they are not text or do not fit.
 */
bool whole_file_decode(struct span bytes, struct buf *text);

/* Both, for a file of at most `text`'s room. */
bool whole_file_read_text(const char *path, struct buf *text);

/* What errno means after one of these has failed. */
const char *whole_file_error(void);
