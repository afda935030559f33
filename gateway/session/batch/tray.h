/* All the listings that are stored, oldest first, within `listing_bytes` and `listing_days`. */
#pragma once

#include "gateway/log/log.h"
#include "gateway/session/batch/listing.h"
#include "protocols/base/list.h"

enum { TRAY_LISTINGS_MAX = 20000 };

struct tray_item {
    struct list link;
    struct listing_record record;
};

extern struct list tray;

/* Reads the folder, and so blocks. False without memory. */
bool tray_open(void);

/* Forgets the listings. One that is added afterwards is left to the next tray_open(). */
void tray_close(void);

/* Takes in a listing that has been stored. False without memory. */
bool tray_add(const struct listing_record *record);

/* Removes what the limits no longer allow, and comes back when more will be too old. */
void tray_prune(void);

/* Valid until the loop next runs. NULL if there is none. */
const struct listing_record *tray_find(uint64_t id);

/* Forgets a listing whose files have been removed. */
void tray_forget(uint64_t id);

/* Who a log line about the listing is about. */
struct log_subject listing_subject(const struct listing_record *record);
