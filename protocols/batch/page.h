/*
 * A printer's bytes, fed in pieces of any size, as pages of text.
 *
 * That text is UTF-8. A line ends in LF, or in CR if the next one is printed over it. It has no
 * other control character, so a host cannot steer the terminal that shows its listing.
 */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/base/utf8.h"

/* A page that is longer comes in pieces, which end with a line if they can. */
enum { PAGE_PIECE_MAX = 32 * 1024 };

/* A place in a printer's output: so many bytes came before it, with this CRC-32. */
struct print_mark {
    uint64_t offset;
    uint32_t crc;
};

void print_mark_advance(struct print_mark *mark, struct span bytes);

struct page {
    struct span text;
    bool on_top;   /* a form feed came before it; otherwise it goes on with the last piece */
    bool complete; /* a form feed follows it */
    struct print_mark end;
};

/* Starts as all zeros. */
struct pager {
    const struct codepage *charset; /* NULL: UTF-8 where it is that, and else Latin-1 */
    struct print_mark mark;         /* of the next byte */

    /* private */
    struct utf8_decoder decoder;
    uint8_t undecoded[4];
    size_t undecoded_len, column, len;
    bool returned; /* the carriage has, and the line ends in CR unless LF follows */
    bool on_top;
    uint8_t text[PAGE_PIECE_MAX];
};

/* Takes bytes until it has a page, which lasts until the next call. False if `bytes` ran out. */
bool pager_take(struct pager *pager, struct span *bytes, struct page *page);

/* The text that has yet to be given as a page. */
struct span pager_pending(const struct pager *pager);

/* Gives that text now. With `last`, no more of its line will come. */
struct page pager_flush(struct pager *pager, bool last);

/* Takes the text up to LF, CR or FF, and passes over that. */
struct span page_take_line(struct span *text);

bool page_is_blank(struct span text);
