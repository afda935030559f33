/* Names to addresses, off the loop. All who ask for one name at one time share one thread. */
#pragma once

#include "gateway/net/address.h"
#include "protocols/base/list.h"

enum { LOOKUP_ADDRESSES_MAX = 8 };

struct lookup_answer {
    union address addresses[LOOKUP_ADDRESSES_MAX]; /* without ports */
    size_t count;
    const char *error; /* if there are none */
};

struct lookup_waiter {
    struct list link; /* list_remove() it to stop waiting */
    void (*answered)(struct lookup_waiter *waiter, const struct lookup_answer *answer);
};

/* The answer may never come, and the wait does not keep the loop running. False without memory. */
bool lookup_start(const char *name, struct lookup_waiter *waiter);

/*
 * Notes the name servers and search domains of /etc/resolv.conf, for the time when that cannot be
 * read: a DHCP client replaces the file, and Landlock allows only the one that it knew.
 */
void lookup_remember_servers(void);
