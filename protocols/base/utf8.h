/* UTF-8, a byte at a time, as RFC 3629 has it: no overlong forms, no surrogates. */
#pragma once

#include "protocols/base/buf.h"

enum { UNICODE_REPLACEMENT = 0xFFFD };

/* Starts as all zeros. */
struct utf8_decoder {
    uint32_t code, least;
    uint8_t missing;
};

enum utf8_step {
    UTF8_MORE,    /* the byte was used, and the character is not complete */
    UTF8_DONE,    /* the byte ended the character in `code` */
    UTF8_INVALID, /* the byte was used, and belongs to no character */
    UTF8_CUT,     /* the bytes before this one were an unfinished character: feed it again */
};

enum utf8_step utf8_decode(struct utf8_decoder *decoder, uint8_t byte);

/* Takes one character, giving UNICODE_REPLACEMENT for bad bytes. False at the end of `text`. */
bool utf8_take(struct span *text, uint32_t *code);

bool utf8_append(struct buf *out, uint32_t code);

/* Whether a terminal would act on the character instead of showing it: C0, DEL or C1. */
static inline bool unicode_is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0);
}

/* Appends at most `limit` characters of `text`, with `?` for controls. Returns how many. */
size_t utf8_append_printable(struct buf *out, struct span text, size_t limit);
