/*
 * The `telegraph` host. A line is one session's terminal: the output that waits for it, its pace,
 * its screen and its handler. A carrier joins it to the host: dialled.c has a connection for each
 * line, and multiplexer.c has all lines on one.
 */
#pragma once

#include "gateway/config/telegraph.h"
#include "gateway/hosts/lines/line_input.h"
#include "gateway/hosts/script/script_run.h"
#include "gateway/session/driver.h"
#include "protocols/base/ring.h"
#include "protocols/telegraph/receiver.h"

/* What the lines of a host share. */
struct exchange {
    struct host *host;
    struct ring ring;
    struct multiplexer *multiplexer; /* while the transport is `multiplexed` */
    struct owed *owed;
    struct list logouts;
};

struct line {
    struct session *session;
    const struct telegraph_settings *settings;
    const struct telegraph_row *row;
    const struct telegraph_logins *logins;
    const struct carrier *carrier;
    void *link; /* the carrier's */
    struct line_input input;
    struct handler handler;

    /* logon.c keeps these. */
    struct script_run *logon;
    bool logged_on;
    struct buf transcript; /* since the user's last line, if there is a logout script */

    /* The rest belongs to line.c. */
    struct ring_share share;
    struct buf overflow; /* the rest of one read or transfer, behind a share that is full */
    struct receiver receiver;
    struct timer *pace;
    bool painted, stale;
};

struct carrier {
    /* Sets `line->link`. False without memory. */
    bool (*open)(struct line *line);
    void (*close)(struct line *line);
    /* The line may be able to show more. */
    void (*advance)(struct line *line);
    bool (*key)(struct line *line, const struct key *key);
    size_t (*bytes)(struct line *line, struct span typed);
    void (*send_special_key)(struct line *line, size_t index);
    void (*interrupt)(struct line *line, enum session_signal signal);
    /* A step of the logon, and at its end the host's last answer, for the user to see. */
    void (*apply_logon)(struct line *line, const struct script_rule *rule);
    void (*greet)(struct line *line, struct span greeting);
};

static inline struct exchange *exchange_of(const struct line *line)
{
    return line->session->host->shared;
}

/* NULL without memory. The carrier is not opened. */
struct line *line_new(struct session *session, const struct carrier *carrier);
void line_free(struct line *line);

/* Keeps output for line_show(), and returns how much there was room for. */
size_t line_store(struct line *line, struct span bytes);

/* The same, but what needs no change goes straight to a client that is keeping up. */
size_t line_relay(struct line *line, struct span bytes);

/* How much to read for the line now. 0 once its share is full. */
size_t line_appetite(const struct line *line);

/* Shows up to `most` bytes, as the client, the pace and the pause allow. Returns how many. */
size_t line_show(struct line *line, const struct charset *charset, size_t most);

bool line_has_output(const struct line *line);
void line_discard_output(struct line *line);

/* Something else has written in the window. line_refresh() then draws a VT-340 again. */
void line_invalidate(struct line *line);
void line_refresh(struct line *line);

void line_ring_bell(struct line *line);

/* logon.c */

/* For when the host can be heard. False if there is no logon to run. */
bool line_start_logon(struct line *line);

/* Until its logon has succeeded, a line shows nothing and takes no keys. */
bool line_awaits_logon(const struct line *line);

/* Offer all output here, and all that is typed. False if the user is not to see it. */
bool line_hear(struct line *line, const struct charset *charset, struct span output);
void line_note_typed(struct line *line, struct span typed);

void line_feed_script(struct script_run *run, const struct charset *charset, struct span output);
