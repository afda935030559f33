/*
 * Back-pressure for the owner of a stream who may have to stop in the middle of a read. What it
 * leaves waits here, and the stream is paused meanwhile. While it keeps up, this holds no memory.
 */
#pragma once

#include "gateway/net/stream.h"
#include "protocols/base/buf.h"

/* Starts as all zeros but for `take`. */
struct read_backlog {
    /* Takes what it can from `bytes`, which may be empty. It must not free the backlog. */
    void (*take)(struct read_backlog *backlog, struct span *bytes);
    struct buf unread;
};

/* For the stream's `data` event. False without memory. */
bool read_backlog_offer(struct read_backlog *backlog, struct stream *stream, struct span bytes);

/* Offers what waits again. Not from inside `take`. */
void read_backlog_resume(struct read_backlog *backlog, struct stream *stream);

void read_backlog_release(struct read_backlog *backlog);
