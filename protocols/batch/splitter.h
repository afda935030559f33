/*
 * Cuts a printer's output into listings, and says what each is known by.
 *
 * A listing runs from a START separator to the END of the same job. Without separators it runs to
 * the next page that starts with a JOB card, or to a silence.
 *
 * A job can print whatever a separator holds, so none is believed for its looks alone:
 * - In a listing that began with its JOB card, separators are text.
 * - What follows another job's START inside a listing is held back. It was text if the listing's
 *   own END comes. It was real, and that END was lost, if another END and a silence come first.
 * - A job can end its listing early with its own END, and start one that is to take in the next
 *   job's. Its real END then comes a second time. A listing that holds the END of a job which has
 *   ended before is nobody's, unless it goes straight on to its own.
 */
#pragma once

#include "protocols/batch/page.h"
#include "protocols/batch/separator.h"

enum { LISTING_HEAD_PAGES = 3, SPLITTER_ENDED_BITS = 1 << 16 };

enum listing_sign {
    KNOWN_BY_WORDS, /* those in its head */
    KNOWN_BY_JOB_CARD,
    KNOWN_BY_SEPARATOR,
    KNOWN_BY_NOTHING, /* it stood outside separators, or holds forged ones: it is no deck's */
};

struct listing_label {
    struct job_id job;
    enum listing_sign sign;
    struct span head; /* the first pages */
    const char *cut;  /* NULL for a whole listing, or else a phrase */
    struct print_mark end;
};

/* What a printer's last listing was known by. */
enum print_style { STYLE_UNKNOWN, STYLE_JOB_CARDS, STYLE_SEPARATORS };

struct splitter_events {
    /* Begins a listing, or goes on with it. There is an FF between pages, and at neither end. */
    void (*text)(void *owner, struct span text);
    void (*ended)(void *owner, const struct listing_label *label);
};

struct splitter {
    struct pager pager;
    struct listing_label label; /* of the open listing, so far */
    enum print_style style;
    bool open;

    /* private */
    const struct splitter_events *events;
    void *owner;
    bool framed;
    bool among_separators; /* there has been no silence since the last */
    bool doubted;          /* the listing holds a second END of some job */
    bool after_end;        /* its last page was some END */
    bool broken_off;       /* the listing before it did, and this may be its rest */
    bool replaying;
    size_t pages, blank_pages;
    struct job_id last_job;
    struct buf head, held;
    uint8_t ended_jobs[SPLITTER_ENDED_BITS / 8]; /* a bit for each hash of a job's id */
};

/* With `framed`, the host says where a listing ends, and only splitter_end() ends one. */
void splitter_init(struct splitter *splitter, bool framed, enum print_style style,
                   const struct splitter_events *events, void *owner);
void splitter_release(struct splitter *splitter);

void splitter_feed(struct splitter *splitter, struct span bytes);

/* Nothing has come for the printer's quiet time. */
void splitter_silence(struct splitter *splitter);

/* With `cut`, the output has broken off. Without, the host has ended a listing that lacks
 * separators. */
void splitter_end(struct splitter *splitter, const char *cut);
