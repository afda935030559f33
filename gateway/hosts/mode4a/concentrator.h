/*
 * The `mode4a` host: termgate as the concentrator that answers for every site of a polled line.
 *
 * concentrator.c has the line, and answers each frame. post.c has what stands at one site: it picks
 * what a POLL gets and where a WRITE goes. driver.c has the user's keyboard and screen.
 */
#pragma once

#include "gateway/config/mode4a.h"
#include "gateway/hosts/trunk.h"
#include "gateway/hosts/typist.h"
#include "protocols/base/ring.h"
#include "protocols/mode4a/site.h"

/* Where the unconfirmed READ came from. */
enum post_source { FROM_KEYBOARD, FROM_LOGOUT, FROM_PRINTER, FROM_READER };

/* One site, with its display, printer and card reader. */
struct post {
    struct concentrator *concentrator;
    unsigned number;
    struct site site;
    enum post_source source;
    bool after_cr, ends_in_cr; /* of the last WRITE that was kept, and of the one in hand */

    struct typist *typist; /* of the session, if there is one */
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
    struct ledger *ledger;
    struct ring ring;
    struct mode4a_receiver receiver;
    struct mode4a_frame frame; /* the one being answered */
    bool printing;             /* its answer waits for the disk */
    struct buf unread;         /* what came after it */
    struct post posts[MODE4A_SITES];
};

bool concentrator_start(struct host *host);
void concentrator_stop(struct host *host);
void concentrator_reconfigure(struct host *host, const struct host_config *old);

/* Answers the WRITE that post_write() left to the printer. */
void concentrator_printed(void *post, bool kept);

void post_init(struct post *post, struct concentrator *concentrator, unsigned number);
void post_release(struct post *post);

/* Catches up with the terminal table. */
void post_configure(struct post *post);

void post_line_fell(struct post *post);

/* The reply to an ordinary POLL. */
struct mode4a_frame post_poll(struct post *post, const struct terminal *terminal);

/* The host has the last READ. This may free a retired terminal. */
void post_confirm(struct post *post);

enum post_outcome { POST_KEPT, POST_NO_ROOM, POST_PRINTING };
enum post_outcome post_write(struct post *post, const struct terminal *terminal,
                             const struct mode4a_frame *write);

/* Sends the user what waits in the ring, as far as the client takes it. */
void post_show(struct post *post);

/* A session begins, and ends. The site is kept from others until the host has the logout. */
void post_occupy(struct post *post, struct typist *typist);
void post_leave(struct post *post);

/* Queues a line of at most MODE4A_COLUMNS characters. False if there is no room. */
bool post_type(struct post *post, const uint32_t *line, size_t len);
