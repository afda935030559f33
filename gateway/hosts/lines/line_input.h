/*
 * A line editor on a session's screen. Its echo waits here until the client can take it, and is
 * never recorded. Host output goes through here too, so that it lands before a half-typed line.
 */
#pragma once

#include "gateway/session/session.h"
#include "protocols/ansi/editor.h"

struct line_input {
    struct session *session;
    struct editor editor;
    struct buf echo;
    /* Optional: writes the echo itself, for a screen that is not plain ANSI. */
    void (*translate_echo)(struct line_input *input, struct span echo);
    bool stalled; /* a key was turned down for want of room for its echo */
};

void line_input_init(struct line_input *input, struct session *session);
void line_input_release(struct line_input *input);

/* Ask before each key. If not, the key must be turned down, and it will come again. */
bool line_input_has_room(struct line_input *input);

/* Sends the echo if the client can take it: for the driver's `keys_done` and `writable`. */
void line_input_flush(struct line_input *input);

/* For the driver's `invalidate`: the screen may no longer show the line. */
void line_input_invalidate(struct line_input *input);

/*
 * Host output, while session_can_write(). Between the two calls `editor.column` is where the output
 * will start.
 */
void line_input_begin_output(struct line_input *input);
void line_input_output(struct line_input *input, struct span output);
