/* The latest output of a line as UTF-8, for a script to match its rules against. */
#pragma once

#include "protocols/telegraph/charset.h"

enum { TRANSCRIPT_MAX = 4096 };

/* Drops the oldest of `text`, whose cap is TRANSCRIPT_MAX, to make room. */
void transcript_append(struct buf *text, const struct charset *charset, struct span output);

/*
 * What a logout's first step goes by. That is all of `text`, unless `until` stands before its last
 * line, as "login:" does in "Last login:". Then it is the last line alone.
 */
struct span transcript_for_first_step(const struct buf *text, const char *until);

/* Turns text back into the line's code, and drops what that cannot carry. */
void transcript_encode(struct span text, const struct charset *charset, struct buf *out);
