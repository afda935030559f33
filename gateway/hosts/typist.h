/*
 * A line editor on a session's screen. Its echo waits here until the client can take it, and is
 * never recorded. Host output goes through here too, so that it lands before a half-typed line.
 */
#pragma once

#include "gateway/session/session.h"
#include "protocols/ansi/editor.h"

struct typist {
    struct session *session;
    struct editor editor;
    struct buf echo;
    /* Optional: writes the echo itself, for a screen that is not plain ANSI. */
    void (*translate_echo)(struct typist *typist, struct span echo);
    bool stalled; /* a key was turned down for want of room for its echo */
};

void typist_init(struct typist *typist, struct session *session);
void typist_release(struct typist *typist);

/* Ask before each key. If not, the key must be turned down, and it will come again. */
bool typist_has_room(struct typist *typist);

/* Sends the echo if the client can take it: for the driver's `keys_done` and `writable`. */
void typist_flush(struct typist *typist);

/* For the driver's `invalidate`: the screen may no longer show the line. */
void typist_invalidate(struct typist *typist);

/*
 * Host output, while session_can_write(). Between the two calls `editor.column` is where the output
 * will start.
 */
void typist_begin_output(struct typist *typist);
void typist_output(struct typist *typist, struct span output);
