/* What is known of one address: an IPv4 address, or the /64 of an IPv6 one. */
#pragma once

#include "gateway/net/address.h"
#include "protocols/base/list.h"

struct address_record {
    struct network network;
    unsigned pending, admitted; /* its connections before and after login */
    unsigned requests;          /* those to a web listener that have no client */

    /* private */
    struct list link; /* among those remembered only for their failures */
    unsigned references, failures;
    uint64_t failed_ms;
};

/* NULL without memory. */
struct address_record *address_record_get(const union address *address);
void address_record_put(struct address_record *record);

void address_record_note_failure(struct address_record *record);

/* Failed logins that are recent enough to count. */
unsigned address_record_failures(const struct address_record *record);

/* The time on the loop's clock before which no password of this address is checked. */
uint64_t address_record_next_try_ms(const struct address_record *record);

/* Drops all that is remembered. */
void address_records_forget(void);
