/*
 * Some of what a page does costs more than the loop's time: a line in the log, a call to a host, a
 * search of the disk. Past a burst, a client gets four such steps a second.
 */
#pragma once

#include "gateway/viewers/ansi/internal.h"

enum { PACE_STEP_MS = 250, PACE_BURST = 10 };

static inline void pace_count_step(struct ansi_viewer *ansi)
{
    ansi->paced_ms = MAX_OF(ansi->paced_ms, timer_now_ms()) + PACE_STEP_MS;
}

/* If so, the page returns PAGE_BUSY, and the viewer will be woken. */
static inline bool pace_must_wait(struct ansi_viewer *ansi)
{
    if (ansi->paced_ms <= timer_now_ms() + PACE_BURST * PACE_STEP_MS)
        return false;
    viewer_wake(ansi, PACE_STEP_MS);
    return true;
}
