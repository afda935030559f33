/* Finds the bound keys in what is typed at a line that takes all the rest as bytes. */
#pragma once

#include "gateway/viewers/ansi/internal.h"

struct raw_piece {
    enum {
        RAW_BYTES,      /* for the host */
        RAW_MENU,       /* Ctrl+G */
        RAW_BOUND,      /* see `binding` */
        RAW_NOTHING,    /* the page's mark before a key of its keypad, or with a click */
        RAW_UNFINISHED, /* it may be the start of a bound key */
    } kind;
    size_t len;
    const struct binding *binding;
};

/* What `input`, which is not empty, starts with. */
struct raw_piece raw_input_next(const struct ansi_viewer *ansi, struct span input);
