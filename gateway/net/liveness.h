/*
 * Finds TCP peers that have vanished while data was on its way to them, when keepalive does not
 * run. TCP_USER_TIMEOUT will not do: it also ends a peer that is there and merely does not read.
 * A peer that is found has its connection reset. Only watch.c uses this.
 */
#pragma once

#include <stdint.h>

#include "protocols/base/list.h"

struct liveness {
    struct list link;  /* list_remove() it before the descriptor is closed */
    uint64_t heard_ms; /* when the peer was last known to be there; the owner may move it on */
    int fd;
};

/* Something may have been sent. The socket is looked after until all of it is acknowledged. */
void liveness_suspect(struct liveness *liveness);
