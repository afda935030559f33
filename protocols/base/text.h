/*
 * A text file as people save it, turned into UTF-8 lines that each end in one LF. The file is fed
 * in pieces of any size, and the decoder's memory does not grow with it.
 *
 * A byte-order mark decides the encoding. Without one, UTF-16 is known by its high bytes, and all
 * else is in the charset that the caller names. Lines end in CRLF, CR or LF, or in the CR CR LF of
 * a file that was converted twice, and the last may end in nothing. Ctrl+Z ends the file, as on
 * CP/M and DOS. Nothing is ever replaced or guessed: bytes that are not text are an error.
 */
#pragma once

#include <iconv.h>

#include "protocols/base/buf.h"

enum {
    TEXT_WINDOW = 256,  /* bytes that are decoded at a time */
    TEXT_SPARE_CRS = 3, /* so many more CRs before a CRLF are part of it */
    TEXT_ROOM = 4 * TEXT_WINDOW + TEXT_SPARE_CRS + 1, /* the most output that a window gives */
};

struct text_decoder {
    unsigned long line; /* the one being decoded, from 1; after a failure, the one at fault */
    char error[80];     /* empty, or what is wrong with that line */

    /* The rest is private. */
    iconv_t converter;
    const char *charset;
    uint8_t window[TEXT_WINDOW];
    size_t held;
    unsigned spare_crs; /* after the one that ended a line, until it is known whether LF follows */
    bool detected, after_cr, in_line, ended;
};

/*
 * `charset` is iconv's name for the encoding of unmarked text, or NULL for UTF-8. It must outlive
 * the decoder. False, with nothing to close, if iconv does not know it.
 */
bool text_open(struct text_decoder *decoder, const char *charset);
void text_close(struct text_decoder *decoder);

/*
 * Takes from `bytes` for as long as `out` has TEXT_ROOM. What is left must be fed again once `out`
 * has been drained. Output lags by up to TEXT_WINDOW bytes, and may stop in the middle of a line.
 * False, now and from then on, if the decoder has an `error`.
 */
bool text_feed(struct text_decoder *decoder, struct span *bytes, struct buf *out);

/* The file has ended: gives the rest. `out` must have TEXT_ROOM. */
bool text_finish(struct text_decoder *decoder, struct buf *out);
