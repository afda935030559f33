/*
 * The output ring: one fixed store in which the output for all terminals of a host waits, with its
 * blanks packed.
 *
 * The store is cut into cells, which are handed out in a circle. Each terminal's share is a chain
 * of them, so the write position passes over what a stalled terminal still holds, and nobody waits
 * behind it. Storing and taking never allocate.
 */
#pragma once

#include "protocols/base/packing.h"

enum {
    RING_CELL = 30,
    RING_MIN = 1350,       /* the size of the original */
    RING_SHARE_MIN = 1050, /* an empty share may take this much, however many share the ring */
};

/* The members of both are private, and both start as all zeros. */
struct ring {
    struct ring_cell *cells;
    uint32_t count, next_free, last_free;
    uint32_t in_use, limit, share_limit; /* in cells */
    size_t used;
};

struct ring_share {
    uint32_t first, last, cells;
    uint8_t read_at, write_at; /* in the first cell and in the last */
    struct unpacker unpacker;
    size_t used;
};

/* Sets the size, and how many terminals share it. What is stored stays. False without memory. */
bool ring_configure(struct ring *ring, size_t bytes, size_t terminals);
void ring_release(struct ring *ring);

/* Stores as much of `bytes` as there is room for, and takes that from it. */
void ring_put(struct ring *ring, struct ring_share *share, struct span *bytes);

/* Stores all of `bytes`, or puts the write position back and returns false. */
bool ring_put_whole(struct ring *ring, struct ring_share *share, struct span bytes);

/* Moves the oldest bytes to `out`, for as long as it has room. */
void ring_take(struct ring *ring, struct ring_share *share, struct buf *out);

void ring_discard(struct ring *ring, struct ring_share *share);

/* How many bytes are sure to be stored, whatever their values. */
size_t ring_room(const struct ring *ring, const struct ring_share *share);

static inline bool ring_share_is_empty(const struct ring_share *share)
{
    return share->used == 0 && share->unpacker.blanks == 0;
}

/* In packed bytes. */
static inline size_t ring_used(const struct ring *ring)
{
    return ring->used;
}
