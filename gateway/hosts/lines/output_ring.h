/* A host's output ring, kept in step with its terminal table and its counters. */
#pragma once

#include "gateway/session/host.h"
#include "protocols/base/ring.h"

/* Shares `bytes` among the terminals. False without memory: the ring then stays as it was. */
static inline bool output_ring_configure(struct ring *ring, struct host *host, size_t bytes)
{
    size_t terminals = 0;

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        terminals++;
    if (!ring_configure(ring, bytes, terminals))
        return false;
    host->counters.ring_size = bytes;
    return true;
}
