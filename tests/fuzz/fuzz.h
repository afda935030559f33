/* What the fuzz targets share. Beyond not crashing, each checks a promise of its parser. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "protocols/base/buf.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) fuzz_require(condition, #condition, __FILE__, __LINE__)

static inline void fuzz_require(bool holds, const char *condition, const char *file, int line)
{
    if (holds)
        return;
    fprintf(stderr, "%s:%d: broken promise: %s\n", file, line, condition);
    abort();
}

/* Takes the first byte, for a target to choose its settings by. 0 if there is none. */
static inline uint8_t fuzz_take_setting(struct span *input)
{
    uint8_t setting = 0;

    span_take_u8(input, &setting);
    return setting;
}

/* Takes all up to the next "||", which stands between packets, or between two parties' turns. */
static inline bool fuzz_take_turn(struct span *input, struct span *turn)
{
    size_t len = 0;

    if (input->len == 0)
        return false;
    while (len < input->len &&
           (len + 1 == input->len || input->data[len] != '|' || input->data[len + 1] != '|'))
        len++;
    *turn = span_split(input, len);
    span_split(input, 2);
    return true;
}
