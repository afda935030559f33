/* The `character` discipline: what is typed goes straight to the host, in the line's code. */
#pragma once

#include "protocols/telegraph/charset.h"
#include "protocols/telegraph/vt340.h"

enum { TRANSMITTER_GROWTH = CHARSET_BYTES_MAX }; /* the most that one typed byte or key sends */

/* Starts as all zeros but for the first two members. */
struct transmitter {
    const struct charset *charset;
    const char *line_end;
    bool refused; /* something could not be carried; the owner rings the bell and clears this */

    /* The rest is private. */
    struct utf8_decoder utf8;
    uint8_t sequence;
    bool after_cr;
};

/* For an ANSI terminal, whose own sequences pass. CR, CR LF and CR NUL are Enter. */
void transmitter_type(struct transmitter *transmitter, struct span typed, struct buf *out);

/* For a VT-340, which has its own codes and no function keys. */
void transmitter_press(struct transmitter *transmitter, const struct key *key, struct buf *out);
