/*
 * Writes one printer's listings to the disk as they grow, in order and off the loop. What the disk
 * refuses is kept and tried again, and meanwhile there is no room for more.
 */
#pragma once

#include "gateway/session/batch/listing.h"
#include "protocols/base/list.h"

enum { LISTING_BYTES_MAX = 64 * 1024 * 1024 };

struct draft {
    struct listing_record record; /* the caller's, but for `bytes` and `printing` */

    /* private */
    struct list link;
    struct buf waiting;
    uint64_t written;
};

struct spooler_events {
    /* Comes even after spooler_close(). */
    void (*stored)(const struct listing_record *record);
    void (*room)(void *owner);
};

/* Both give NULL without memory. */
struct spooler *spooler_new(const struct spooler_events *events, void *owner);
struct draft *spooler_begin(struct spooler *spooler);

/* False without memory. */
bool spooler_write(struct spooler *spooler, struct draft *draft, struct span text);

/* The draft is no longer the caller's. */
void spooler_end(struct spooler *spooler, struct draft *draft);

bool spooler_has_room(const struct spooler *spooler);

/* The errno of the last try, or 0. */
int spooler_error(const struct spooler *spooler);

/* The drafts that have ended get one more try, and an open one is removed. Takes NULL. */
void spooler_close(struct spooler *spooler);
