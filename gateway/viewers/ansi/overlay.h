/*
 * What the gateway lays over a page or a session for a while: the operator's message, the state of
 * a keyboard that has no status row, and on a line the number of watchers.
 */
#pragma once

#include "protocols/base/buf.h"

struct ansi_viewer;

/* Starts as all zeros. A time of 0 is not set. */
struct overlay {
    struct timer *timer; /* made when it is first needed */
    char *message;
    uint64_t message_ms, message_ends_ms;
    uint64_t state_ms;              /* when the state is to appear or, if it shows, to go */
    uint64_t mark_ms;               /* when the number of watchers is to be written again */
    uint64_t marked_ms;             /* when it last was */
    unsigned watchers, lines_since; /* as last said on a line, and how far that has scrolled */
    bool lent;                      /* as last said on a line: a watcher has the keyboard */
    uint8_t sequence_state;         /* of the line's output, for charset_in_sequence() */
    unsigned column;
};

void overlay_release(struct overlay *overlay);

/* Shows the operator's message. `drawn`: the page fills the window, and will call overlay_draw().
 */
void overlay_tell(struct ansi_viewer *ansi, const char *message, bool drawn);
void overlay_draw(const struct ansi_viewer *ansi, struct buf *out);

/* The user has typed, and the session has had the keys. */
void overlay_keys_done(struct ansi_viewer *ansi);

void overlay_audience_changed(struct ansi_viewer *ansi);

/* The viewer has another session, of which nothing has been said yet. */
void overlay_enter(struct overlay *overlay);

/* The session is getting the window back. */
void overlay_return(struct ansi_viewer *ansi);

/* Something other than the host may have moved the number of watchers out of sight. */
void overlay_mark_again(struct ansi_viewer *ansi);

/* A line has written this. */
void overlay_follow_line(struct ansi_viewer *ansi, struct span bytes);
