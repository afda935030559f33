/* The records in a tape's blocks: fixed, undefined, IBM's variable, and ANSI's D and S. */
#pragma once

#include "protocols/tape/label.h"

enum record_step {
    RECORD_NONE,      /* the block is used up */
    RECORD_ENDED,     /* a whole record, or the last piece of one */
    RECORD_GOES_ON,   /* a piece of a spanned record */
    RECORD_MALFORMED, /* the block does not have the format; the piece is what there was */
};

bool records_are_readable(const struct record_format *format);

/* Takes off what stands before a block's first record. False if that is malformed. */
bool records_begin(const struct record_format *format, struct span *block);

enum record_step records_take(const struct record_format *format, struct span *block,
                              struct span *piece);
