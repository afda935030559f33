/* The character sets of a telegraph line, to and from Unicode. */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/base/utf8.h"

enum charset_kind {
    CHARSET_ASCII, /* bit 7 is stripped */
    CHARSET_UTF8,
    CHARSET_KOI7, /* KOI-7 N2: Latin and Cyrillic capitals */
    CHARSET_KOI8R,
    CHARSET_CP866,
    CHARSET_BINARY,
    CHARSET_DKOI, /* the EBCDIC of the ES EVM */
};

enum { CHARSET_BYTES_MAX = 4 }; /* of one character */

enum { NEXT_LINE = 0x85 }; /* what EBCDIC's NL comes out as */

/* Plain data: copy it freely. */
struct charset {
    enum charset_kind kind;
    struct codepage page;
};

/* False if the C library lacks the set. */
bool charset_load(struct charset *charset, enum charset_kind kind);

/* Takes one character. Padding, or a part of a character, gives 0. `bytes` must not be empty. */
uint32_t charset_take(const struct charset *charset, struct utf8_decoder *decoder,
                      struct span *bytes);

/* What goes on the line when `code` is typed: itself, its capital, or 0 if it cannot be carried. */
uint32_t charset_carried(const struct charset *charset, uint32_t code);

/* Appends the character if it can be carried, and else returns false. */
bool charset_put(const struct charset *charset, uint32_t code, struct buf *out);

/* The same for each character of UTF-8 text. */
bool charset_put_text(const struct charset *charset, const char *text, struct buf *out);

/*
 * KOI-7 has Cyrillic where ASCII has the small letters that end most control sequences. This
 * follows a stream, from a `state` of 0, and says whether `byte` is within `ESC [ ...` and so is no
 * text.
 */
bool charset_in_sequence(uint8_t *state, uint8_t byte);
