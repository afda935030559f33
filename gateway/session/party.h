/* What is known of one address: an IPv4 address, or the /64 of an IPv6 one. */
#pragma once

#include "gateway/net/address.h"
#include "protocols/base/list.h"

struct party {
    struct network network;
    unsigned pending, admitted; /* its connections before and after login */
    unsigned requests;          /* those to a web listener that have no guest */

    /* private */
    struct list link; /* among those remembered only for their failures */
    unsigned references, failures;
    uint64_t failed_ms;
};

/* NULL without memory. */
struct party *party_get(const union address *address);
void party_put(struct party *party);

void party_note_failure(struct party *party);

/* Failed logins that are recent enough to count. */
unsigned party_failures(const struct party *party);

/* The time on the loop's clock before which no password of this party is checked. */
uint64_t party_next_try_ms(const struct party *party);

/* Drops all that is remembered. */
void parties_forget(void);
