/*
 * A byte queue with a cap. It takes memory as it fills and gives it back when it has been
 * emptied, so an idle session holds none.
 *
 * An append happens whole or not at all. One that would pass the cap, or finds no memory, returns
 * false and marks the buffer as failed until it is cleared: a writer may append many times and
 * check once.
 */
#pragma once

#include <stdarg.h>

#include "protocols/base/span.h"
#include "protocols/base/util.h"

/* The members are private. */
struct buf {
    uint8_t *store;
    size_t head, tail, size, cap;
    bool borrowed, failed;
};

/* An empty buffer that holds at most `cap` bytes. Release it with buf_clear(). */
static inline struct buf buf_with_cap(size_t cap)
{
    return (struct buf){.cap = cap};
}

/* An empty buffer in the caller's storage. It never allocates, and needs no release. */
static inline struct buf buf_over(void *storage, size_t size)
{
    return (struct buf){.store = storage, .size = size, .cap = size, .borrowed = true};
}

static inline size_t buf_len(const struct buf *buf)
{
    return buf->tail - buf->head;
}

static inline size_t buf_room(const struct buf *buf)
{
    return buf->cap - buf_len(buf);
}

static inline bool buf_failed(const struct buf *buf)
{
    return buf->failed;
}

/* The content, valid until the buffer next changes. */
static inline struct span buf_span(const struct buf *buf)
{
    return buf->store ? span_of(buf->store + buf->head, buf_len(buf)) : span_of(NULL, 0);
}

/* Makes room for `count` more bytes, at least 1. Fill some, then buf_commit() that many. */
uint8_t *buf_reserve(struct buf *buf, size_t count);
void buf_commit(struct buf *buf, size_t count);

bool buf_append(struct buf *buf, struct span bytes);
bool buf_append_text(struct buf *buf, const char *text);
bool buf_append_u16(struct buf *buf, uint16_t value); /* big-endian */
bool buf_fill(struct buf *buf, uint8_t byte, size_t count);

/* These two need one byte of room beyond what they append. */
bool buf_printf(struct buf *buf, const char *format, ...) PRINTF_LIKE(2, 3);
bool buf_vprintf(struct buf *buf, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

static inline bool buf_append_u8(struct buf *buf, uint8_t byte)
{
    if (buf->tail == buf->size)
        return buf_append(buf, span_of(&byte, 1));
    buf->store[buf->tail++] = byte;
    return true;
}

/* Drops up to `count` bytes from the front. */
void buf_consume(struct buf *buf, size_t count);

/* Keeps only the first `len` bytes. */
void buf_truncate(struct buf *buf, size_t len);

/* Empties the buffer, frees its memory and forgets a failure. It can be used again. */
void buf_clear(struct buf *buf);
