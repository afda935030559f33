/*
 * Blank packing, after JINR 11-82-738: a run of n blanks is the one byte 80 + n - 1. The original
 * carried seven bits. To carry eight, FF quotes the byte after it, so a run has at most 127 blanks.
 */
#pragma once

#include "protocols/base/buf.h"

enum { PACK_GROWTH = 2 }; /* the most packed bytes that one byte becomes */

/* Takes from `plain` for as long as `packed` has room. It never parts a quote from its byte. */
void pack(struct span *plain, struct buf *packed);

/* What is left over from one call to the next. Starts as all zeros. */
struct unpacker {
    uint8_t blanks;
    bool quoted;
};

/* Takes from `packed`, which may be cut anywhere, for as long as `plain` has room. */
void unpack(struct unpacker *unpacker, struct span *packed, struct buf *plain);
