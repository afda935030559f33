/*
 * The `mode4a` host: termgate as the concentrator that answers for every site of a polled line.
 *
 * concentrator.c has the line, and answers each frame. site.c has what stands at one site: it picks
 * what a POLL gets and where a WRITE goes. driver.c has the user's keyboard and screen.
 */
#pragma once

#include "gateway/config/mode4a.h"
#include "gateway/hosts/lines/line_input.h"
#include "gateway/hosts/trunk/trunk.h"
#include "protocols/base/ring.h"
#include "protocols/mode4a/site.h"

/* Where the unconfirmed READ came from. */
enum site_source { FROM_KEYBOARD, FROM_LOGOUT, FROM_PRINTER, FROM_READER };

/* One site, with its display, printer and card reader. */
struct site {
    struct concentrator *concentrator;
    unsigned number;
    struct mode4a_site protocol;
    enum site_source source;
    bool after_cr, ends_in_cr; /* of the last WRITE that was kept, and of the one in hand */

    struct line_input *input; /* of the session, if there is one */
    struct ring_share output;
    struct buf typed; /* lines that have yet to be sent, each ending in LF */

    struct terminal *held; /* from the end of a session until the host has its last line */
    size_t logout_sent;    /* lines that the host has confirmed */

    struct listing *listing;
    struct card_reader *reader;
};

struct concentrator {
    struct host *host;
    const struct mode4a_settings *settings;
    struct trunk *trunk;
    struct owed_logouts *owed;
    struct ring ring;
    struct mode4a_receiver receiver;
    struct mode4a_frame frame; /* the one being answered */
    bool printing;             /* its answer waits for the disk */
    struct buf unread;         /* what came after it */
    struct site sites[MODE4A_SITES];
};

bool concentrator_start(struct host *host);
void concentrator_stop(struct host *host);
void concentrator_reconfigure(struct host *host, const struct host_config *old);

/* Answers the WRITE that site_write() left to the printer. */
void concentrator_printed(void *site, bool kept);

void site_init(struct site *site, struct concentrator *concentrator, unsigned number);
void site_release(struct site *site);

/* Catches up with the terminal table. */
void site_configure(struct site *site);

void site_line_fell(struct site *site);

/* The reply to an ordinary POLL. */
struct mode4a_frame site_poll(struct site *site, const struct terminal *terminal);

/* The host has the last READ. This may free a retired terminal. */
void site_confirm(struct site *site);

enum site_outcome { SITE_KEPT, SITE_NO_ROOM, SITE_PRINTING };
enum site_outcome site_write(struct site *site, const struct terminal *terminal,
                             const struct mode4a_frame *write);

/* Sends the user what waits in the ring, as far as the client takes it. */
void site_show(struct site *site);

/* A session begins, and ends. The site is kept from others until the host has the logout. */
void site_occupy(struct site *site, struct line_input *input);
void site_leave(struct site *site);

/* Queues a line of at most MODE4A_COLUMNS characters. False if there is no room. */
bool site_type(struct site *site, const uint32_t *line, size_t len);
