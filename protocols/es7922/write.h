/* The orders and characters that follow the control character of a write. */
#pragma once

#include "protocols/base/span.h"
#include "protocols/es7922/screen.h"

/* Set the first three, the address to the cursor's, and leave the rest zero. */
struct writer {
    struct screen *screen;
    struct span input;
    unsigned address;
    const char *fault; /* up to which the orders were applied */

    /* private */
    struct cell pen; /* the character attributes that SA has set */
    bool tab_erases; /* a PT here would null the rest of its field */
    long effort;
};

/* Goes on until the input ends, a fault, or about `effort` cells were visited. Returns the rest. */
long write_orders(struct writer *writer, long effort);
