/*
 * A connection to a host's terminal line, over TCP or a serial port, placed when that is safe.
 *
 * SIMH gives a caller its lowest free line, and its guest needs a while to see that the last user
 * has gone. So all calls to one address, from whichever host, keep three rules. They ring one at a
 * time. After a hang-up, none is placed until the address has rested. And none hangs up while the
 * host has yet to take another, which would get the line that was just left.
 */
#pragma once

#include "gateway/net/serial.h"
#include "gateway/net/stream.h"

/* What it points to must last until the call is hung up. */
struct call_target {
    const struct endpoint *address;
    SSL_CTX *tls;
    const struct serial_settings *serial; /* in place of both, if it has a device */
    unsigned rest_seconds;
    bool greets; /* it speaks first, and its port may be that of a 3270 host too */
};

/* As a stream's, but all are required. */
struct call_events {
    struct stream_events stream;
    /* The call has to wait at least so long for the address to rest. It may not hang up. */
    void (*resting)(void *owner, uint64_t delay_ms);
};

/*
 * If a gateway has run from `state_dir` before, it may have hung up a moment ago: so every address
 * rests from now. Only the first call counts, and it blocks.
 */
void calls_start(const char *state_dir);

/* NULL without memory. */
struct call *call_place(const struct call_target *target, const struct call_events *events,
                        void *owner);

/* To write to and to pause. NULL before `ready` and after `ended`. */
struct stream *call_stream(const struct call *call);

/* On a serial line, once it has a stream. */
void call_send_break(struct call *call);

/* Exactly once, also after `ended`. No event follows. Takes NULL. */
void call_hang_up(struct call *call);
