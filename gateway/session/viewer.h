/* A session as the user's side sees it. A viewer is whatever is attached to one. */
#pragma once

#include "gateway/login/client.h"
#include "gateway/session/driver.h"
#include "gateway/session/session.h"

struct viewer;

struct viewer_ops {
    bool (*can_write)(const struct viewer *viewer);
    void (*write)(struct viewer *viewer, struct span bytes);
    /* In place of `write` and `ending`, for a viewer that has a `device`. */
    void (*record)(struct viewer *viewer, const struct record *record);
    void (*notice)(struct viewer *viewer, const char *sentence);
    /* Must not give input from inside this call. */
    void (*want_input)(struct viewer *viewer);
    /* The session is about to write for the last time, and a full screen to be painted anew. */
    void (*ending)(struct viewer *viewer);
    /* The session is no longer the viewer's. `answered` is false if the host never said a thing. */
    void (*ended)(struct viewer *viewer, const char *sentence, bool answered);
};

struct viewer {
    const struct viewer_ops *ops;
    struct client *client;
    struct window window;
    const struct device *device; /* if it is a 3270 itself, whose session is relayed */
    struct session *session;     /* kept up by the session */
};

extern unsigned session_count;

/* Starts a session on a free terminal. False without memory. */
bool session_open(struct viewer *viewer, struct terminal *terminal);

/* Moves a session to `viewer`, away from any other. */
void session_resume(struct viewer *viewer, struct session *session);

/* Whether session_detach() would keep it. */
bool session_can_linger(const struct session *session);

/* The viewer lets go, and is not called again. Detaching closes a session that cannot linger. */
void session_detach(struct session *session);
void session_close(struct session *session, const char *why);

/* Ends a session at once, from outside: its viewer is told. */
void session_abort(struct session *session, const char *sentence);

/* Input, as the driver's `key`, `bytes` and `keys_done` take it. */
bool session_key(struct session *session, const struct key *key);
size_t session_bytes(struct session *session, struct span typed);
void session_keys_done(struct session *session);
void session_special_key(struct session *session, size_t index);

/* The same for a relayed session. If it takes no records, `want_input` will come. */
bool session_takes_records(struct session *session);
void session_record(struct session *session, const struct record *record);
void session_signal(struct session *session, enum record_signal signal);

/* As the relay's `device_name`. */
const char *session_device_name(const struct session *session);

/* The viewer can write again. */
void session_writable(struct session *session);

/* The viewer's window has changed its size, or has shown something else. */
void session_redraw(struct session *session);

/* Catches up with a change of terminal_is_blocked(). */
void session_follow_block(struct session *session);
