/*
 * The inside of a viewer. From the top down, and each calls only those after it:
 *
 *     ansi_viewer.c, session_events.c   what the front end and the session say
 *     input.c                           typed bytes, on their way to the page
 *     pages.c                           turns and draws the pages
 *     *_page.c, *_menu.c, key_list.c    the pages
 *     destination.c, overlay.c, own_keys.c, terminal.c, console.c
 */
#pragma once

#include "gateway/net/timer.h"
#include "gateway/session/access.h"
#include "gateway/viewers/ansi/ansi_viewer.h"
#include "gateway/viewers/ansi/console.h"
#include "gateway/viewers/ansi/input.h"
#include "gateway/viewers/ansi/overlay.h"
#include "gateway/viewers/ansi/page.h"
#include "gateway/viewers/ansi/prompt.h"
#include "gateway/viewers/ansi/terminal.h"
#include "gateway/viewers/paint/painted_screen.h"

enum { CTRL_G = 0x07 };

struct ansi_viewer {
    struct viewer viewer;
    struct console console;
    struct terminal_choice terminal;
    struct painted_screen painted;
    struct overlay overlay;
    struct input input;
    struct timer *timer; /* runs the input, and wakes the page */
    char *watch;         /* what the client has come to watch, until it does */
    uint64_t paced_ms;   /* see pace.h */
    bool has_menu;       /* a session that ends leads to the host menu */
    bool greeted;        /* it has been shown the gateway's banner */
    bool is_pipe;        /* the client has no terminal, and a second stream for messages */
    bool mouse, mouse_chosen;

    enum page_name page;
    bool stale;     /* the page has to be drawn */
    uint64_t drawn; /* a hash of the page that the window holds, or 0 */

    /* The current page's. */
    struct prompt prompt;
    uint64_t selected;
    union {
        unsigned listed;            /* a bit for each item of the Ctrl+G menu */
        struct host_lines *lines;   /* of the host menu */
        enum page_name after_check; /* of a password; PAGE_SAME until it is done */
    };
    char message[SENTENCE_SIZE]; /* until the next key, so a page can leave one for the next */
};

extern const struct viewer_ops session_events;

/* Readies the terminal for a 3270 screen. */
void session_page_dress(struct ansi_viewer *ansi);

/* Ends a visit that is finished once the client has read all of it. */
void leave_once_read(struct ansi_viewer *ansi);

/* Has the page woken, and the input go on, after `delay_ms`. */
static inline void viewer_wake(struct ansi_viewer *ansi, uint64_t delay_ms)
{
    ansi->input.woken = true;
    timer_start(ansi->timer, delay_ms);
}

static inline bool is_watching(const struct ansi_viewer *ansi)
{
    return ansi->viewer.client->watcher == &ansi->viewer;
}

/* The session that has the window, or NULL. */
static inline struct session *faced_session(const struct ansi_viewer *ansi)
{
    return ansi->page == PAGE_SESSION ? ansi->viewer.session : NULL;
}

static inline bool is_full_screen(const struct session *session)
{
    return session->host->driver->full_screen;
}

/* What marks the selected line, where reverse video may not. It takes one column. */
static inline const char *page_pointer(const struct ansi_viewer *ansi, bool selected)
{
    if (!selected)
        return " ";
    return console_type(&ansi->console)->abilities.styles & STYLE_REVERSE ? " " ANSI_REVERSE : ">";
}

static inline bool key_goes_back(const struct key *key)
{
    return key->code == KEY_ESCAPE || key_is_ctrl(key, 'c');
}

/* A letter in lower case, any other character as it is, or 0 for a key that is no text. */
static inline uint32_t key_letter(const struct key *key)
{
    if (!key_is_text(key))
        return 0;
    return key->value >= 'A' && key->value <= 'Z' ? key->value - 'A' + 'a' : key->value;
}
