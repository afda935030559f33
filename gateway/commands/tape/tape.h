/* What the actions of `termgate tape` are given. Each reports its own failure. */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/base/util.h"

struct tape_options {
    const char *image;
    const char *path; /* FILE, DIR or OUT */
    unsigned file;    /* N */
    struct codepage page;
    bool has_page;               /* it was given */
    const char *encoding, *name; /* NULL if not given */
    unsigned lrecl, blksize;     /* 0 if not given */
    bool text, blocks, force;
};

enum { TAPE_LRECL = 80, TAPE_BLKSIZE = 8000 };

/* Whether a data set's name may have it, in either case: Cyrillic only if the page has that. */
bool tape_is_name_character(uint32_t code, const struct codepage *page);

bool tape_list(const struct tape_options *options);
bool tape_put(const struct tape_options *options);
bool tape_get(const struct tape_options *options);
bool tape_dump(const struct tape_options *options);
bool tape_restore(const struct tape_options *options);
bool tape_convert(const struct tape_options *options);
