/* Looks a name up, and tries each of its addresses until one connects. */
#pragma once

#include "gateway/net/stream.h"
#include "gateway/net/turn.h"

/* Unless the dial is cancelled, one of these comes from the loop. The dial is then gone. */
struct dial_events {
    void (*connected)(void *owner, int fd);
    void (*failed)(void *owner, enum stream_end end, const char *detail);
};

/* NULL without memory. */
struct dial *dial_start(const struct endpoint *endpoint, const struct dial_events *events,
                        void *owner);

/* The same, but it connects only when `turn`, unless that is NULL, has come. Free the two together.
 */
struct dial *dial_in_turn(const struct endpoint *endpoint, struct turn *turn,
                          const struct dial_events *events, void *owner);

void dial_cancel(struct dial *dial); /* takes NULL */
