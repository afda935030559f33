/*
 * A client at an ANSI terminal: the login prompt, the menus and the sessions, one after another.
 * This is all that a client front end knows of what lies behind it.
 */
#pragma once

#include "gateway/session/session.h"

/* What a front end does for its viewer. None of these may call back into the viewer. */
struct console_ops {
    void (*write)(void *owner, struct span bytes);
    /* Whether written bytes are still waiting. When they have gone, call ansi_viewer_writable(). */
    bool (*busy)(const void *owner);
    /* While paused, give no input beyond the rest of what has been read. */
    void (*pause)(void *owner, bool paused);
    /* Optional. All has been written, and the client will hang up by itself once it has read it. */
    void (*finish)(void *owner, bool failed);
};

/* Asks for a login unless the client has been admitted. A size of 0 means 80x24. NULL: no memory.
 */
struct ansi_viewer *ansi_viewer_new(struct client *client, const char *terminal_type,
                                    struct window window, const struct console_ops *ops,
                                    void *owner);

/* At most STREAM_READ_MAX bytes at a time. */
void ansi_viewer_input(struct ansi_viewer *ansi, struct span bytes);
void ansi_viewer_resize(struct ansi_viewer *ansi, struct window window);
void ansi_viewer_writable(struct ansi_viewer *ansi);

/*
 * With a farewell, says it and puts the terminal back as it was found. With NULL the connection
 * has dropped, and a session is detached. Takes a NULL viewer.
 */
void ansi_viewer_free(struct ansi_viewer *ansi, const struct farewell *farewell);
/* Frees a viewer that was a mistake: a session that it began does not linger. Takes NULL. */
void ansi_viewer_retract(struct ansi_viewer *ansi);
