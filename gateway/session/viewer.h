/*
 * A session as those who look at it see it. It has any number of viewers, each with a window and a
 * pace of its own. Only the user's viewer can hold the host back.
 */
#pragma once

#include "gateway/session/driver.h"
#include "gateway/session/session.h"

struct viewer;

/* None of these may attach or detach a viewer of the session. */
struct viewer_ops {
    /* Whether it is looking, and has sent on all that it was given. If not: viewer_writable(). */
    bool (*can_write)(const struct viewer *viewer);
    /* Output of a line, or a bell. */
    void (*write)(struct viewer *viewer, struct span bytes);
    /* Brings the window up to `session->screen`: one piece at least, and more while it can. */
    void (*paint)(struct viewer *viewer);
    /* In place of `write`, `paint` and `ending`, for a viewer that has a `device`. */
    void (*record)(struct viewer *viewer, const struct record *record);
    /* Optional, as are the next three. A sentence from the gateway. */
    void (*notice)(struct viewer *viewer, const char *sentence);
    /* The input that was turned down may come again, but not from inside this call. */
    void (*want_input)(struct viewer *viewer);
    /* `session->window`, the user's, has changed. */
    void (*user_resized)(struct viewer *viewer);
    /* The last output follows, whether or not the viewer can write. */
    void (*ending)(struct viewer *viewer);
    /* The session is no longer the viewer's. `answered` is false if the host never said a thing. */
    void (*ended)(struct viewer *viewer, const char *sentence, bool answered);

    /*
     * Optional. For the user: `session->watcher_count` or `session->keyboard` has changed. For a
     * watcher: it has been given the keyboard, or has lost it.
     */
    void (*audience_changed)(struct viewer *viewer);
    /*
     * For a watcher of a row, in place of `ended` between its sessions. With a sentence there is
     * nothing to see; with NULL `session` is a new one, for which it must call viewer_redraw().
     */
    void (*intermission)(struct viewer *viewer, const char *sentence);
};

enum viewer_role {
    VIEWER_USER,
    VIEWER_WATCHER,   /* gets a line's output made inert, and skips ahead when it is slow */
    VIEWER_RECORDING, /* gets all of it as it is, and has no client */
};

struct viewer {
    const struct viewer_ops *ops;
    enum viewer_role role;
    struct client *client;
    struct window window;
    const struct device *device; /* if it is a 3270 itself, whose session is relayed */
    const char *way_out;         /* for a notice, such as "PF3 gives up."; NULL for Ctrl+G */

    /* Set by the session, and cleared by `paint`. */
    bool stale; /* the window does not hold what was last painted */
    bool alarm;

    /* Kept up by the session. */
    bool cut_off; /* for `ended`: the session did not end by the host's hanging up */
    struct session *session;
    struct list in_session, in_queue;
    struct history_reader reader;

    /* Of a watcher, kept up by watch.c. */
    struct host *host;
    struct list in_host;
    char row_name[CONFIG_NAME_SIZE]; /* empty if it came by a code */
};

/* What sessions need from the viewers above them. */
struct session_ops {
    /* Gives a new session of a host with `record` its recording, through viewer_attach(). */
    void (*record)(struct session *session);
};

/* The program's own table, in main.c. */
extern const struct session_ops session_ops;

extern unsigned session_count, watcher_count;

/* False also while its user's client is parked. */
static inline bool session_is_attached(const struct session *session)
{
    return session->viewer && !session->viewer->client->parked;
}

/* By the number that `status` and the log give it; NULL if there is none. */
struct session *session_find(uint64_t number);

/* Starts a session on a free terminal. False without memory. */
bool session_open(struct viewer *viewer, struct terminal *terminal);

/* Moves a session to `viewer`, away from any other of its user's. */
void session_resume(struct viewer *viewer, struct session *session);

/* Whether session_detach() would keep it. */
bool session_can_linger(const struct session *session);

/*
 * The user's viewer lets go, and is not called again. Detaching closes a session that cannot
 * linger.
 */
void session_detach(struct session *session);
void session_close(struct session *session, const char *why);

/* Ends a session at once, from outside: its user's viewer is told too. */
void session_abort(struct session *session, const char *sentence);
void session_expel(struct session *session, const char *sentence); /* and sets `expelled` */

/* Catches up with a change of terminal_is_held(). */
void session_follow_block(struct session *session);

/* For the viewers beside the user's. A line starts with its last screenful. */
void viewer_attach(struct viewer *viewer, struct session *session);
void viewer_detach(struct viewer *viewer);

/* Its window is empty: a line's last screenful comes again, with the next viewer_redraw(). */
void viewer_rewind(struct viewer *viewer);

/* The viewer can write again. */
void viewer_writable(struct viewer *viewer);
void session_writable(struct session *session); /* the user's */

/* Its window has changed its size, or has shown something else. */
void viewer_redraw(struct viewer *viewer);

/* Input, as the driver's `key`, `bytes` and `keys_done` take it. Without the keyboard it is lost.
 */
bool viewer_key(struct viewer *viewer, const struct key *key);
size_t viewer_bytes(struct viewer *viewer, struct span typed);
void viewer_keys_done(struct viewer *viewer);
void viewer_special_key(struct viewer *viewer, size_t index);
void viewer_interrupt(struct viewer *viewer, enum session_signal signal);

/* The same for a relayed session. If it takes no records, `want_input` will come. */
bool session_takes_records(struct session *session);
void session_record(struct session *session, const struct record *record);
void session_signal(struct session *session, enum record_signal signal);

/* As the relay's `device_name`. */
const char *session_device_name(const struct session *session);
