/*
 * A client at an ANSI terminal: the login prompt, the menus and the sessions, one after another.
 * This is all that a client front end knows of what lies behind it.
 */
#pragma once

#include "gateway/session/driver.h"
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
    /* Optional. Lines from the gateway that must stay out of a binary stream, or else be lost. */
    void (*aside)(void *owner, struct span text);
    /* Optional. A 3270 screen has been painted, even if that took no bytes. */
    void (*painted)(void *owner);
};

enum console_kind {
    CONSOLE_REMOTE,  /* behind ssh or telnet */
    CONSOLE_BROWSER, /* the gateway's own page, which has its own colours */
    CONSOLE_SERIAL,
};

/*
 * What a front end knows of its client's terminal. The texts come from the network, may be NULL,
 * and last for the call. The viewer itself applies the listener's `term` and `charset`.
 */
struct console_traits {
    enum console_kind kind;
    const char *type;
    const char *locale;   /* the first that is set of LC_ALL, LC_CTYPE and LANG */
    const char *software; /* an ssh client's banner */
    unsigned baud;        /* for padding; 0 if it is not known */
    bool flow_control;    /* the terminal can hold the line back, and so needs no padding */
    struct window window; /* zeros for the size of the type, or else 80x24 */
    const char *watch;    /* CODE or HOST/NAME, for a client that has come to watch */
};

/* Asks for a login unless the client has been admitted. NULL without memory. */
struct ansi_viewer *ansi_viewer_open(struct client *client, const struct console_traits *traits,
                                     const struct console_ops *ops, void *owner);

/* At most STREAM_READ_MAX bytes at a time. */
void ansi_viewer_input(struct ansi_viewer *ansi, struct span bytes);
void ansi_viewer_resize(struct ansi_viewer *ansi, struct window window);
void ansi_viewer_writable(struct ansi_viewer *ansi);

/* The client's own Break or Interrupt. It overtakes the keys that wait. */
void ansi_viewer_interrupt(struct ansi_viewer *ansi, enum session_signal signal);

/*
 * The client is back, in a window that has just been reset, and `owner` gets the operations from
 * now on. While a client is away its front end should be `busy`, and drop what is written.
 */
void ansi_viewer_reconnect(struct ansi_viewer *ansi, struct window window, void *owner);

/* The session that the client uses or watches, or NULL. */
const struct session *ansi_viewer_session(const struct ansi_viewer *ansi);

/* Whether the next key goes straight to a 3270 screen, which stands whole at the top left. */
bool ansi_viewer_types_at_screen(const struct ansi_viewer *ansi);

/* Whether one of the configuration's `keys` would take the place of this one. */
bool ansi_viewer_binds(const struct ansi_viewer *ansi, const struct key *key);

/*
 * With a farewell, says it and puts the terminal back as it was found. With NULL the connection
 * has dropped, and a session is detached. Takes a NULL viewer.
 */
void ansi_viewer_free(struct ansi_viewer *ansi, const struct farewell *farewell);
/* Frees a viewer that was a mistake: a session that it began does not linger. Takes NULL. */
void ansi_viewer_retract(struct ansi_viewer *ansi);
