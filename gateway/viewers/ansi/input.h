/*
 * What the client types, on its way to the page or the session.
 *
 * One turn of the loop does a bounded amount of it, and the rest waits for a later turn. It also
 * waits while the page or the host takes no more, and then the client is read no further.
 */
#pragma once

#include "protocols/ansi/keys.h"

struct ansi_viewer;

/* What a turn may spend, where a key costs 1. */
enum { INPUT_BUDGET = 256, INPUT_COST_OF_PAGE = 32 };

struct input {
    struct key_decoder decoder;

    /* What waits, in this order. */
    struct key held;
    struct buf typing; /* the rest of a bound key's text */
    struct buf backlog;

    bool holding;
    bool stalled;           /* the page or the host has turned it down */
    bool woken;             /* the timer runs for viewer_wake() */
    bool paused;            /* the client is not being read */
    bool overflowed;        /* what comes is thrown away, and the user has been told */
    bool overdue;           /* the rest of a sequence has been waited for long enough */
    uint8_t sequence_state; /* for charset_in_sequence() */
    unsigned spent;
    size_t read_ahead; /* its part of what all viewers together may hold beyond the usual */
    uint64_t turn_ms;
    uint64_t waiting_ms;  /* since when the host has been behind, or 0 */
    uint64_t progress_ms; /* since when `progress` bytes have come */
    size_t progress;
};

void input_init(struct input *input);
void input_release(struct input *input);

void input_receive(struct ansi_viewer *ansi, struct span bytes);

/* For the viewer's timer. */
void input_on_timer(void *owner);

/* What was turned down may be taken now. */
void input_resume(struct ansi_viewer *ansi);

/* Forgets what waits. Not from inside a page's `key`. */
void input_drop(struct ansi_viewer *ansi);

bool input_is_idle(const struct input *input);
