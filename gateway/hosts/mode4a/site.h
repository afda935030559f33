/*
 * What stands at one site. site.c picks what a POLL gets and where a WRITE goes. site_display.c has
 * the user's screen and keyboard, and site_login.c the lines that the gateway types by itself.
 */
#pragma once

#include "gateway/config/mode4a.h"
#include "gateway/hosts/lines/line_input.h"
#include "gateway/hosts/mode4a/card_reader.h"
#include "gateway/hosts/mode4a/printer.h"
#include "protocols/base/ring.h"
#include "protocols/mode4a/site.h"

enum { SITE_PROMPT_MAX = 1024 };

/* Where the unconfirmed READ came from. */
enum site_source { FROM_KEYBOARD, FROM_GATEWAY, FROM_LOGOUT_LIST, FROM_PRINTER, FROM_READER };

struct site_display {
    struct line_input *input; /* of the session, if there is one */
    struct ring_share output;
    struct buf overflow; /* a WRITE that is longer than any share of the ring has to be */
    struct buf typed;    /* lines that have yet to be sent, each ending in LF */
    bool interrupted;    /* Break has yet to be sent */
    struct timer *unpolled;
};

struct site_login {
    bool sent;             /* the row's `login`, since the line came up */
    bool logon_due;        /* the user's lines wait for the logon script */
    struct terminal *held; /* from the end of a session until its logout is over */
    size_t lines_confirmed;
    bool failed;     /* it stays owed, but does not run, until the operator unblocks the site */
    bool keeps_host; /* a gateway that stops waits for this logout */
    struct timer *patience;

    struct script_run *run;
    struct config *script_config; /* keeps the script alive */
    const char *line;             /* that the script has typed, until it is sent */
    size_t prompt_len;
    char prompt[SITE_PROMPT_MAX]; /* the end of the host's output since the last line */
};

struct site {
    struct concentrator *concentrator;
    unsigned number;
    struct mode4a_site protocol;
    enum site_source source;
    bool after_cr, ends_in_cr; /* of the last WRITE that was kept, and of the one in hand */

    struct site_display display;
    struct site_login login;
    struct site_printer printer;
    struct card_reader reader;
};

/* False without memory. It must be released either way. */
bool site_init(struct site *site, struct concentrator *concentrator, unsigned number);
void site_release(struct site *site);

/* Catches up with the terminal table, with blocks, and with a line that has come up. */
void site_configure(struct site *site);

void site_line_fell(struct site *site);

/* The reply to an ordinary POLL. */
struct mode4a_frame site_poll(struct site *site, struct terminal *terminal);

/* The host has the last READ. This may free a retired terminal. */
void site_confirm(struct site *site);

enum site_outcome { SITE_KEPT, SITE_NO_ROOM, SITE_PRINTING };
enum site_outcome site_write(struct site *site, const struct terminal *terminal,
                             const struct mode4a_frame *write);

/* A session begins, and ends. The site is kept from others until its logout is over. */
void site_occupy(struct site *site, struct line_input *input);
void site_leave(struct site *site);

/* site_display.c */

bool site_display_init(struct site *site);
void site_display_release(struct site *site);

/* The user has gone: output is dropped, but typed lines are still sent. */
void site_display_vacate(struct site *site);

/* Keeps a script for the user, if there is one. False if there is no room for all of it. */
bool site_display_keep(struct site *site, struct span script);

/* Sends the user what waits, as far as the client takes it. */
void site_display_show(struct site *site);

/* Queues a line of at most MODE4A_COLUMNS characters. False if there is no room. */
bool site_display_type(struct site *site, const uint32_t *line, size_t len);

/* Gives the oldest typed line as the data of a READ. False if there is none. */
bool site_display_send(struct site *site, struct buf *data);

/* Drops what waits in both directions, and has the host abort what it runs. */
void site_display_interrupt(struct site *site);

/* Tells the user unless site_display_heard() follows soon. */
void site_display_expect_host(struct site *site);
void site_display_heard(struct site *site);

/* site_login.c */

bool site_login_init(struct site *site);
void site_login_release(struct site *site);

/* Takes up an owed logout, and follows a reload or a block. `terminal` may be NULL. */
void site_login_configure(struct site *site, struct terminal *terminal);

void site_login_arrive(struct site *site, const struct terminal *terminal);
void site_login_leave(struct site *site, struct terminal *terminal);
void site_login_line_fell(struct site *site);

/* The row's `login`, once for each time that the line comes up. Otherwise NULL. */
const char *site_login_take_first(struct site *site, const struct terminal *terminal);

/* Whether a logon or a logout has the site. */
bool site_login_is_busy(const struct site *site);

/* The next line of that logon or logout, or NULL if it has none yet. Sets `site->source`. */
const char *site_login_take_line(struct site *site, struct terminal *terminal);

/* Any line has gone to the host, and the host has confirmed any READ. */
void site_login_line_sent(struct site *site);
void site_login_confirm(struct site *site);

/* The site has kept a WRITE that was not for its printer. `text` is as on paper. */
void site_login_hear(struct site *site, struct span text);
