/* A tape image's medium in memory, for the unit test and the fuzz target. */
#pragma once

#include <stdlib.h>

#include "protocols/base/util.h"
#include "protocols/tape/image.h"

struct memory_medium {
    struct medium medium;
    uint8_t bytes[200000];
};

static inline bool memory_read(struct medium *medium, uint64_t offset, uint8_t *bytes, size_t count)
{
    if (offset + count > medium->size)
        abort();
    memcpy(bytes, CONTAINER_OF(medium, struct memory_medium, medium)->bytes + offset, count);
    return true;
}

static inline bool memory_write(struct medium *medium, uint64_t offset, struct span bytes)
{
    struct memory_medium *memory = CONTAINER_OF(medium, struct memory_medium, medium);

    if (offset + bytes.len > sizeof memory->bytes)
        return false;
    if (bytes.len > 0)
        memcpy(memory->bytes + offset, bytes.data, bytes.len);
    medium->size = offset + bytes.len;
    return true;
}

static inline struct medium *memory_fill(struct memory_medium *memory, struct span content)
{
    memory->medium = (struct medium){0, memory_read, memory_write};
    memory_write(&memory->medium, 0, content);
    return &memory->medium;
}
