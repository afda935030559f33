/*
 * What one site answers. The paper gives the replies; the rules that make delivery exactly-once are
 * termgate's own: a READ is repeated until it is confirmed, and a repeated WRITE is not shown.
 * `ei200` has neither rule, as DtCyber's RJE station has neither.
 *
 * mode4a_site_hear() answers what it can by itself. For the rest it names a task, which the owner
 * completes with mode4a_site_send() or mode4a_site_receive() before the site hears anything else.
 */
#pragma once

#include "protocols/mode4a/frame.h"

/* A frame that outlasts the bytes that it came in. */
struct site_copy {
    bool valid;
    uint8_t code, e_code;
    size_t len;
    uint8_t data[MODE4A_DATA_MAX];
};

/* The owner may change `dialect`, which starts as INTERCOM's. The other members are private. */
struct mode4a_site {
    enum mode4a_dialect dialect;
    uint8_t number;
    uint8_t last;   /* the station of the last WRITE that was accepted */
    uint8_t polled; /* and that of the last POLL */
    struct site_copy unconfirmed, written;
};

enum site_task {
    SITE_NO_REPLY,
    SITE_REPLY,   /* send `reply` */
    SITE_POLLED,  /* call mode4a_site_send() */
    SITE_WRITTEN, /* call mode4a_site_receive() */
};

struct site_verdict {
    enum site_task task;
    struct mode4a_frame reply;
    bool confirmed; /* the host has the last READ */
    bool retried;   /* the host missed the last reply */
};

void mode4a_site_init(struct mode4a_site *site, uint8_t number);

/* The line has come up. A READ that is unconfirmed stays so. */
void mode4a_site_restart(struct mode4a_site *site);

/* Gives up the unconfirmed READ: it will be neither repeated nor confirmed. */
void mode4a_site_withdraw(struct mode4a_site *site);

struct site_verdict mode4a_site_hear(struct mode4a_site *site, const struct mode4a_frame *frame);

/* The reply to a POLL: a READ of at most MODE4A_DATA_MAX bytes, or REJECT if `e_code` is 0. */
struct mode4a_frame mode4a_site_send(struct mode4a_site *site, struct span data, uint8_t e_code);

/* The reply to a WRITE, which the owner has `kept` or has no room for. */
struct mode4a_frame mode4a_site_receive(struct mode4a_site *site, const struct mode4a_frame *write,
                                        bool kept);
