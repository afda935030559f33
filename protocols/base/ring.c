#include "protocols/base/ring.h"

#include <stdlib.h>

enum { PACKED_AT_ONCE = 1024 };

struct ring_cell {
    uint32_t next; /* in its share, or among the free cells */
    uint8_t bytes[RING_CELL];
};

static void append_free(struct ring *ring, uint32_t cell, bool only)
{
    if (only)
        ring->next_free = cell;
    else
        ring->cells[ring->last_free].next = cell;
    ring->last_free = cell;
}

static void free_cell(struct ring *ring, uint32_t cell)
{
    append_free(ring, cell, ring->in_use-- == ring->count);
}

bool ring_configure(struct ring *ring, size_t bytes, size_t terminals)
{
    uint32_t count = (uint32_t)(bytes / RING_CELL);

    if (count > ring->count) {
        struct ring_cell *cells = realloc(ring->cells, count * sizeof *cells);

        if (!cells)
            return false;
        ring->cells = cells;
        for (; ring->count < count; ring->count++)
            append_free(ring, ring->count, ring->in_use == ring->count);
    }
    ring->limit = count;
    ring->share_limit = (uint32_t)MAX_OF(count / MAX_OF(terminals, 1), RING_SHARE_MIN / RING_CELL);
    return true;
}

void ring_release(struct ring *ring)
{
    free(ring->cells);
    *ring = (struct ring){0};
}

static size_t packed_room(const struct ring *ring, const struct ring_share *share)
{
    uint32_t in_ring = ring->limit - MIN_OF(ring->limit, ring->in_use);
    uint32_t in_share = ring->share_limit - MIN_OF(ring->share_limit, share->cells);

    return (size_t)MIN_OF(in_ring, in_share) * RING_CELL +
           (share->cells > 0 ? RING_CELL - share->write_at : 0);
}

size_t ring_room(const struct ring *ring, const struct ring_share *share)
{
    return packed_room(ring, share) / PACK_GROWTH;
}

static void add_cell(struct ring *ring, struct ring_share *share)
{
    uint32_t cell = ring->next_free;

    if (++ring->in_use < ring->count)
        ring->next_free = ring->cells[cell].next;
    if (share->cells++ == 0)
        share->first = cell;
    else
        ring->cells[share->last].next = cell;
    share->last = cell;
    share->write_at = 0;
}

static void store(struct ring *ring, struct ring_share *share, struct span packed)
{
    ring->used += packed.len;
    share->used += packed.len;
    while (packed.len > 0) {
        if (share->cells == 0 || share->write_at == RING_CELL)
            add_cell(ring, share);

        struct span piece = span_split(&packed, RING_CELL - share->write_at);
        memcpy(ring->cells[share->last].bytes + share->write_at, piece.data, piece.len);
        share->write_at += (uint8_t)piece.len;
    }
}

void ring_put(struct ring *ring, struct ring_share *share, struct span *bytes)
{
    uint8_t storage[PACKED_AT_ONCE];
    struct buf packed;

    do {
        packed = buf_over(storage, MIN_OF(packed_room(ring, share), sizeof storage));
        pack(bytes, &packed);
        store(ring, share, buf_span(&packed));
    } while (bytes->len > 0 && buf_len(&packed) > 0);
}

/* Takes a share back to an earlier state of itself. Nothing may have been taken since. */
static void roll_back(struct ring *ring, struct ring_share *share, const struct ring_share *mark)
{
    uint32_t extra = share->cells - mark->cells;
    uint32_t cell = mark->cells > 0 && extra > 0 ? ring->cells[mark->last].next : share->first;

    for (; extra > 0; extra--) {
        uint32_t next = extra > 1 ? ring->cells[cell].next : cell;

        free_cell(ring, cell);
        cell = next;
    }
    ring->used -= share->used - mark->used;
    *share = *mark;
}

bool ring_put_whole(struct ring *ring, struct ring_share *share, struct span bytes)
{
    const struct ring_share mark = *share;

    ring_put(ring, share, &bytes);
    if (bytes.len > 0)
        roll_back(ring, share, &mark);
    return bytes.len == 0;
}

void ring_discard(struct ring *ring, struct ring_share *share)
{
    roll_back(ring, share, &(struct ring_share){0});
}

static void drop_first_cell(struct ring *ring, struct ring_share *share)
{
    uint32_t cell = share->first;

    if (--share->cells > 0)
        share->first = ring->cells[cell].next;
    share->read_at = 0;
    free_cell(ring, cell);
}

void ring_take(struct ring *ring, struct ring_share *share, struct buf *out)
{
    unpack(&share->unpacker, &(struct span){0}, out);
    while (share->used > 0 && buf_room(out) > 0) {
        size_t len = MIN_OF(share->used, (size_t)(RING_CELL - share->read_at));
        struct span packed = span_of(ring->cells[share->first].bytes + share->read_at, len);

        unpack(&share->unpacker, &packed, out);
        share->read_at += (uint8_t)(len - packed.len);
        share->used -= len - packed.len;
        ring->used -= len - packed.len;
        if (packed.len == 0)
            drop_first_cell(ring, share);
    }
}
