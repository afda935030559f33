/*
 * One more file at the end of a tape. On a tape with standard labels it becomes a data set, with
 * labels of its own. Whatever fails here has been reported.
 */
#pragma once

#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/tape.h"
#include "protocols/base/buf.h"

/* All members but `reel` are private. */
struct appender {
    struct reel reel;
    const struct codepage *page;
    struct data_set set;
    bool labelled;
    bool hidden; /* two tape marks in a row come before it */
    struct buf block;
    uint8_t storage[IMAGE_BLOCK_MAX];
};

/* Call append_close() either way. */
bool append_open(struct appender *appender, const struct tape_options *options,
                 struct record_format format);

/* Takes any number of bytes, and writes the blocks that they fill. */
bool append_bytes(struct appender *appender, struct span bytes);

/* With `keep`, completes the file and says what was written. Else the image stays as it was. */
bool append_close(struct appender *appender, bool keep);
