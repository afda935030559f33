#include "protocols/base/buf.h"

#include <stdio.h>
#include <stdlib.h>

enum { SMALLEST_STORE = 128 };

static void compact(struct buf *buf)
{
    if (buf->head == 0)
        return;
    memmove(buf->store, buf->store + buf->head, buf_len(buf));
    buf->tail -= buf->head;
    buf->head = 0;
}

static bool grow(struct buf *buf, size_t needed)
{
    size_t size = MAX_OF(needed, MAX_OF(buf->size * 2, (size_t)SMALLEST_STORE));

    size = MIN_OF(size, buf->cap);
    uint8_t *store = realloc(buf->store, size);
    if (!store)
        return false;
    buf->store = store;
    buf->size = size;
    return true;
}

uint8_t *buf_reserve(struct buf *buf, size_t count)
{
    if (count > buf->size - buf->tail) {
        compact(buf);
        if (count > buf_room(buf) ||
            (count > buf->size - buf->tail && !grow(buf, buf->tail + count))) {
            buf->failed = true;
            return NULL;
        }
    }
    return buf->store + buf->tail;
}

void buf_commit(struct buf *buf, size_t count)
{
    buf->tail += count;
}

bool buf_append(struct buf *buf, struct span bytes)
{
    if (bytes.len == 0)
        return true;
    uint8_t *room = buf_reserve(buf, bytes.len);
    if (!room)
        return false;
    memcpy(room, bytes.data, bytes.len);
    buf_commit(buf, bytes.len);
    return true;
}

bool buf_append_text(struct buf *buf, const char *text)
{
    return buf_append(buf, span_of_text(text));
}

bool buf_append_u16(struct buf *buf, uint16_t value)
{
    const uint8_t bytes[] = {(uint8_t)(value >> 8), (uint8_t)value};

    return buf_append(buf, span_of(bytes, sizeof bytes));
}

bool buf_fill(struct buf *buf, uint8_t byte, size_t count)
{
    if (count == 0)
        return true;
    uint8_t *room = buf_reserve(buf, count);
    if (!room)
        return false;
    memset(room, byte, count);
    buf_commit(buf, count);
    return true;
}

bool buf_vprintf(struct buf *buf, const char *format, va_list arguments)
{
    va_list copy;

    va_copy(copy, arguments);
    size_t len = (size_t)vsnprintf(NULL, 0, format, copy);
    va_end(copy);

    uint8_t *room = buf_reserve(buf, len == SIZE_MAX ? len : len + 1);
    if (!room)
        return false;
    vsnprintf((char *)room, len + 1, format, arguments);
    buf_commit(buf, len);
    return true;
}

bool buf_printf(struct buf *buf, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    bool appended = buf_vprintf(buf, format, arguments);
    va_end(arguments);
    return appended;
}

static void release(struct buf *buf)
{
    buf->head = buf->tail = 0;
    if (buf->borrowed)
        return;
    free(buf->store);
    buf->store = NULL;
    buf->size = 0;
}

void buf_consume(struct buf *buf, size_t count)
{
    if (count < buf_len(buf))
        buf->head += count;
    else
        release(buf);
}

void buf_truncate(struct buf *buf, size_t len)
{
    if (len < buf_len(buf))
        buf->tail = buf->head + len;
}

void buf_clear(struct buf *buf)
{
    release(buf);
    buf->failed = false;
}
