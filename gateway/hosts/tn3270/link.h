/*
 * The gateway's own display on a line to a `tn3270` host. It serves a session that is painted, and
 * runs the scripts of any: for a logout it stays on after the session, and dials again if it must.
 */
#pragma once

#include "gateway/hosts/display/display.h"
#include "gateway/hosts/tn3270/line.h"

/* What a `tn3270` host keeps in `host->shared`. */
struct links {
    struct owed *owed;
    struct list logging_out;
};

struct link {
    struct display display;
    struct line *line; /* NULL between two dials */
    struct device device;
    struct buf bind_image; /* the host's, while it has bound the terminal */
    bool typed;            /* something has been, so the terminal may be logged in */

    /* While a native client has the line, the display only follows it. See shadow.h. */
    void (*logged_on)(struct session *session);
    bool shadows, told_default_size;
    struct buf unsent_reply;
    struct record unanswered; /* its header, if the host wants a response to it */

    /* private */
    struct list in_links;
    struct record received; /* the header of the one that the display has */
    struct timer *redial;
    uint16_t sequence;
    bool greeted, turned_away; /* by the host's first and only record */
};

/* Dials as the session's own device if it has one, or else as the host's settings say. */
struct link *link_open(struct session *session); /* NULL without memory */

/* For the end of the session. The link takes the line back, and is freed after its logout. */
void link_close(struct link *link);

/* Runs a logout for which there is no link, such as one that a crash has left owed. */
void link_recover(struct terminal *terminal);

/* Frees the links of a host that is stopping. */
void links_stop(struct links *links);

/* Gives the display a record of the host's, as the line's own event does. */
void link_receive(void *owner, const struct record *record);
