/*
 * The `telegraph` host. A line is one session's terminal: the output that waits for it, its pace,
 * its screen and its handler. A carrier joins it to the host: circuit.c dials a connection for each
 * line, and multiplexer.c has all lines on one.
 */
#pragma once

#include "gateway/config/telegraph.h"
#include "gateway/hosts/lines/line_input.h"
#include "gateway/session/driver.h"
#include "protocols/base/ring.h"
#include "protocols/telegraph/receiver.h"

/* What the lines of a host share. */
struct exchange {
    struct host *host;
    struct ring ring;
    struct multiplexer *multiplexer; /* while the transport is `multiplexed` */
    struct list circuits;
};

struct line {
    struct session *session;
    const struct telegraph_settings *settings;
    const struct carrier *carrier;
    void *link; /* the carrier's */
    struct line_input input;
    struct handler handler;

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
    bool (*special_key)(const struct line *line, size_t index, struct special_key *key);
    void (*send_special_key)(struct line *line, size_t index);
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

/* The attention at that place in ATTENTION_LETTERS, for the Ctrl+G menu. */
struct special_key line_attention_key(size_t index);
