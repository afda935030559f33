/*
 * The one way in which a text file becomes a host's records: the cards of a deck, a data set, or a
 * file on tape. Whatever looks the same in an editor gives the same records.
 *
 * The file is decoded as text.h says. A tab goes to the next eighth column, a no-break space is a
 * blank, and blanks at the end of a line are dropped. A letter that is followed by its accent, as
 * macOS writes Й and ü, becomes one character. Which characters a record can hold is for the caller
 * to say.
 */
#pragma once

#include "protocols/base/text.h"

enum { TEXT_ERROR_SIZE = 160 };

struct text_rules {
    const char *charset; /* as for text_open() */
    size_t columns;      /* the longest line, or 0 for any */
    bool upper;
    bool keep_blanks; /* tabs and no-break spaces stay, and so do last blanks within `columns` */
};

enum text_state {
    TEXT_READING,
    TEXT_ENDED,
    TEXT_TOO_LONG,    /* `line` has `column` characters */
    TEXT_UNDECODABLE, /* `decoder.error` says why */
};

/* It must not move. */
struct text_reader {
    enum text_state state;
    unsigned long line; /* of the last character or the fault, from 1 */
    size_t column;      /* of the last character, from 1; at a line's end, its length */
    struct text_decoder decoder;
    struct text_rules rules;

    /* The rest is private. */
    size_t blanks;   /* that stand before `letter`, or may yet be the end of the line */
    uint32_t letter; /* waits until it is known that no accent follows; or 0 */
    bool line_ended, input_ended, all_decoded;
    struct buf decoded;
    uint8_t storage[TEXT_ROOM];
};

/* False, and TEXT_UNDECODABLE, if the charset is unknown. It may be closed either way. */
bool text_reader_open(struct text_reader *reader, const struct text_rules *rules);
void text_reader_close(struct text_reader *reader);

/*
 * Gives the next character, and LF at the end of each line. False when `input` is used up, or the
 * `state` is no longer TEXT_READING. A line is found too long only after its first `columns`
 * characters were given.
 */
bool text_reader_take(struct text_reader *reader, struct span *input, uint32_t *code);

/* No input follows that of the next text_reader_take(). */
void text_reader_end(struct text_reader *reader);

/* What `upper` does. It leaves µ and ÿ, whose code pages lack their capitals. */
uint32_t text_capital(uint32_t code);

/* Puts the reader's fault into words that name the line. */
void text_reader_describe(const struct text_reader *reader, char error[static TEXT_ERROR_SIZE]);

/* Appends all the lines of a file as UTF-8, each with its LF. False, with an `error`. */
bool text_read_whole(struct span file, const struct text_rules *rules, struct buf *lines,
                     char error[static TEXT_ERROR_SIZE]);
