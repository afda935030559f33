/* A one-shot timer that its owner can free at any moment, its own callback included. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* NULL without memory. */
struct timer *timer_new(void (*expired)(void *owner), void *owner);
void timer_free(struct timer *timer); /* takes NULL */

/* Replaces any earlier deadline. With 0 it runs once the current callback has returned. */
void timer_start(struct timer *timer, uint64_t delay_ms);
void timer_stop(struct timer *timer);
bool timer_running(const struct timer *timer);

/* The loop's monotonic clock. */
uint64_t timer_now_ms(void);
