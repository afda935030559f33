/*
 * The 80-byte standard labels of OS/360 and OS ES, and their ASCII relatives on DEC and CDC tapes.
 *
 * A labelled tape starts with VOL1. Each data set is three files: HDR1 and HDR2, the data, and
 * EOF1 and EOF2. A tape that has only been initialised has VOL1 and an HDR1 of zeros.
 */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/base/span.h"

enum { LABEL_SIZE = 80, LABEL_NAME_MAX = 17, LABEL_SERIAL_MAX = 6 };

/* In ASCII, with `?` for what that lacks. */
struct label {
    char text[LABEL_SIZE + 1];
    bool ebcdic;
};

struct record_format {
    char kind; /* 'F' fixed, 'V' variable or 'U' undefined; others in ASCII labels */
    unsigned lrecl, blksize;
};

struct data_set {
    char name[LABEL_NAME_MAX + 1], serial[LABEL_SERIAL_MAX + 1];
    unsigned sequence, year, day;
    struct record_format format;
    uint64_t blocks;
};

/* False if the block is not a label. */
bool label_read(struct label *label, struct span block, const struct codepage *page);

/* `start` is such as "VOL1" or "HDR". */
bool label_is(const struct label *label, const char *start);

/* Whether it is the HDR1 that holds the place of the first data set. */
bool label_is_dummy(const struct label *label);

/* Fills those members of `set` that this label speaks of. */
void label_parse(const struct label *label, struct data_set *set);

/* Makes the label that `name` says: HDR1, HDR2, EOF1 or EOF2. */
void label_write(uint8_t block[LABEL_SIZE], const char *name, const struct data_set *set,
                 const struct codepage *page);
