/*
 * A guest at an ANSI terminal: the login prompt, the menus and the sessions, one after another.
 * This is all that a client front end knows of what lies behind it.
 */
#pragma once

#include "gateway/session/guest.h"

/* What a front end does for its visitor. None of these may call back into the visitor. */
struct client_ops {
    void (*write)(void *client, struct span bytes);
    /* Whether written bytes are still waiting. When they have gone, call visitor_writable(). */
    bool (*busy)(const void *client);
    /* While paused, give no input beyond the rest of what has been read. */
    void (*pause)(void *client, bool paused);
    /* Optional. All has been written, and the client will hang up by itself once it has read it. */
    void (*finish)(void *client, bool failed);
};

/* Asks for a login unless the guest has been admitted. A size of 0 means 80x24. NULL: no memory. */
struct visitor *visitor_new(struct guest *guest, const char *terminal_type, struct window window,
                            const struct client_ops *ops, void *client);

/* At most STREAM_READ_MAX bytes at a time. */
void visitor_input(struct visitor *visitor, struct span bytes);
void visitor_resize(struct visitor *visitor, struct window window);
void visitor_writable(struct visitor *visitor);

/*
 * With a farewell, says it and puts the terminal back as it was found. With NULL the connection
 * has dropped, and a session is detached. Takes a NULL visitor.
 */
void visitor_free(struct visitor *visitor, const struct farewell *farewell);
/* Frees a visitor that was a mistake: a session that it began does not linger. Takes NULL. */
void visitor_retract(struct visitor *visitor);
