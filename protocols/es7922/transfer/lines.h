/*
 * A local text file to and from what IND$FILE's ASCII CRLF mode carries, such that the host's
 * records are in its own code page. Both directions stream, and replace nothing: what cannot be
 * carried is an error that names its line.
 */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/base/text_reader.h"
#include "protocols/es7922/transfer/indfile.h"

enum { LINES_CHARSET_SIZE = 40, LINES_ERROR_SIZE = 128, LINES_ROOM = INDFILE_LRECL_MAX + 2 };

struct lines_options {
    char charset[LINES_CHARSET_SIZE]; /* iconv's name; empty for UTF-8 */
    bool upper, keep_blanks;
};

/* It must not move. */
struct lines {
    char error[LINES_ERROR_SIZE]; /* empty until something fails */
    unsigned long longest_line;   /* of those sent, counted from 1 */
    size_t longest;

    /* private */
    const struct lines_options *options;
    const struct codepage *page;
    struct indfile_table table;
    unsigned long line;
    size_t column, pad_to;
    size_t blanks; /* received, and not known yet to be trailing */
    uint8_t held;  /* a CR or Ctrl+Z that was received, until what follows it is known */
    bool sending;
    iconv_t encoder;
    struct text_reader reader;
};

/* `options` and `page` must outlive it. False, with an `error`, if iconv lacks the charset. */
bool lines_open(struct lines *lines, const struct indfile *file,
                const struct lines_options *options, const struct codepage *page);

/* Also after a failure to open, and for one that is all zeros. */
void lines_close(struct lines *lines);

/* Takes from `input` for as long as `out` has LINES_ROOM and there is no `error`. */
void lines_feed(struct lines *lines, struct span *input, struct buf *out);

/* The input has ended. True once all is in `out`; until then, drain that and call again. */
bool lines_finish(struct lines *lines, struct buf *out);
