/* The clock of one direction of a line, at ten bits a character. */
#pragma once

#include <stdint.h>

/* Starts as all zeros but for `baud`, which is 0 for full speed. */
struct pace {
    unsigned baud;
    uint64_t due_ns;
};

/* How long until the next character may pass. 0 if it may now. */
uint64_t pace_wait_ms(struct pace *pace, uint64_t now_ms);

void pace_spend(struct pace *pace, uint64_t characters);

static inline unsigned pace_per_second(const struct pace *pace)
{
    return pace->baud / 10;
}
