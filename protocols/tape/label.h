/*
 * The 80-byte standard labels of OS/360 and OS ES, and their ASCII relatives on DEC and CDC tapes.
 *
 * A labelled tape starts with VOL1. Each data set is three files: HDR1 and HDR2, the data, and
 * EOF1 and EOF2. A tape that has only been initialised has VOL1 and an HDR1 of zeros.
 */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/base/codepage.h"

enum { LABEL_SIZE = 80, LABEL_NAME_MAX = 17, LABEL_SERIAL_MAX = 6 };
enum { LABEL_NAME_SIZE = 3 * LABEL_NAME_MAX + 1 };

struct label {
    uint8_t bytes[LABEL_SIZE];
    uint16_t text[LABEL_SIZE]; /* with `?` for a control, or a byte that is no character */
    bool ebcdic;
};

struct record_format {
    char kind;     /* F fixed, V variable or U undefined; in ASCII also D variable and S spanned */
    char control;  /* A or M if records have carriage control; in ASCII, M is CR and LF */
    char blocking; /* B if blocked, S if spanned or standard, R if both; or 0 */
    bool ascii;    /* as the labels are */
    unsigned lrecl, blksize;
    unsigned offset; /* bytes before the first record of an ASCII block */
};

struct data_set {
    char name[LABEL_NAME_SIZE];       /* UTF-8 */
    uint8_t serial[LABEL_SERIAL_MAX]; /* as VOL1 has it, whatever its code page */
    unsigned sequence, year, day;
    struct record_format format;
    uint64_t blocks;
};

/* Whether blanks and digits are where EBCDIC has them. */
static inline bool codepage_is_ebcdic(const struct codepage *page)
{
    return page->unicode[0x40] == ' ' && page->unicode[0xF0] == '0';
}

/* Reads it in `page`, or else in ASCII. False if the block is not a label. */
bool label_read(struct label *label, struct span block, const struct codepage *page);

/* `start` is such as "VOL1" or "HDR". */
bool label_is(const struct label *label, const char *start);

/* Whether it is the HDR1 that holds the place of the first data set. */
bool label_is_dummy(const struct label *label);

/* Fills those members of `set` that this label speaks of. */
void label_parse(const struct label *label, struct data_set *set);

/* Appends the columns from `first`, counted from 1, as UTF-8 without the blanks at their end. */
void label_append_text(const struct label *label, unsigned first, unsigned width, struct buf *out);

/* Makes the label that `name` says: HDR1, HDR2, EOF1 or EOF2. */
void label_write(uint8_t block[LABEL_SIZE], const char *name, const struct data_set *set,
                 const struct codepage *page);
