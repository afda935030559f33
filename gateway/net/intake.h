/*
 * Back-pressure for the owner of a stream who may have to stop in the middle of a read. What it
 * leaves waits here, and the stream is paused meanwhile. While it keeps up, this holds no memory.
 */
#pragma once

#include "gateway/net/stream.h"
#include "protocols/base/buf.h"

/* Starts as all zeros but for `take`. */
struct intake {
    /* Takes what it can from `bytes`, which may be empty. It must not free the intake. */
    void (*take)(struct intake *intake, struct span *bytes);
    struct buf unread;
};

/* For the stream's `data` event. False without memory. */
bool intake_offer(struct intake *intake, struct stream *stream, struct span bytes);

/* Offers what waits again. Not from inside `take`. */
void intake_resume(struct intake *intake, struct stream *stream);

void intake_release(struct intake *intake);
