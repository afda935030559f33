/*
 * A view of bytes that someone else owns. Parsers take from its front, so none of them does
 * pointer arithmetic. A take that finds too few bytes returns false and changes nothing.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct span {
    const uint8_t *data;
    size_t len;
};

static inline struct span span_of(const void *data, size_t len)
{
    return (struct span){data, len};
}

static inline struct span span_of_text(const char *text)
{
    return span_of(text, strlen(text));
}

static inline bool span_equal(struct span a, struct span b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

/* FNV-1a: quick, and no defence against someone who seeks a collision. */
static inline uint64_t span_hash(struct span bytes)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);

    for (size_t i = 0; i < bytes.len; i++)
        hash = (hash ^ bytes.data[i]) * UINT64_C(0x100000001B3);
    return hash;
}

/* Takes `count` bytes, or all if there are fewer, and returns them. */
static inline struct span span_split(struct span *from, size_t count)
{
    struct span front = {from->data, count < from->len ? count : from->len};

    if (front.len > 0)
        *from = span_of(from->data + front.len, from->len - front.len);
    return front;
}

/* Takes all that stands before the first `stop`, which stays, or all if there is none. */
static inline struct span span_split_at(struct span *from, uint8_t stop)
{
    const uint8_t *found = from->len > 0 ? memchr(from->data, stop, from->len) : NULL;

    return span_split(from, found ? (size_t)(found - from->data) : from->len);
}

static inline bool span_take(struct span *from, size_t count, struct span *taken)
{
    if (from->len < count)
        return false;
    *taken = span_split(from, count);
    return true;
}

static inline bool span_take_u8(struct span *from, uint8_t *value)
{
    if (from->len == 0)
        return false;
    *value = *from->data++;
    from->len--;
    return true;
}

/* Big-endian. */
static inline bool span_take_u16(struct span *from, uint16_t *value)
{
    if (from->len < 2)
        return false;
    *value = (uint16_t)(from->data[0] << 8 | from->data[1]);
    span_split(from, 2);
    return true;
}

/* Takes `prefix` if the span starts with it. */
static inline bool span_take_prefix(struct span *from, struct span prefix)
{
    if (from->len < prefix.len || !span_equal(span_of(from->data, prefix.len), prefix))
        return false;
    span_split(from, prefix.len);
    return true;
}
