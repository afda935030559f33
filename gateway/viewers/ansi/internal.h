/* The inside of a viewer, shared by its pages. A page is what the user faces at the moment. */
#pragma once

#include "gateway/session/access.h"
#include "gateway/viewers/ansi/ansi_viewer.h"
#include "gateway/viewers/ansi/console.h"
#include "gateway/viewers/ansi/prompt.h"
#include "gateway/viewers/paint/painted_screen.h"

enum { CTRL_G = 0x07 };

struct ansi_viewer;

struct page {
    /* False to have the key again after ansi_viewer_resume_input(). */
    bool (*key)(struct ansi_viewer *ansi, const struct key *key);
    /* For a page that fills the window. It is drawn once the keys at hand have been dealt with. */
    void (*draw)(struct ansi_viewer *ansi, struct buf *out);
};

struct ansi_viewer {
    struct viewer viewer;
    struct console console;
    struct painted_screen painted;
    const struct page *page;
    bool stale;    /* the page has to be drawn */
    bool has_menu; /* a session that ends leads to the host menu */

    /* Input that waits: first `held`, if `stalled` on a key, then `backlog`. */
    struct key_decoder decoder;
    struct buf backlog;
    struct key held;
    bool holding, stalled, paused, retry;
    uint64_t stalled_ms;
    struct timer *timer;

    /* The current page's. */
    struct prompt prompt;
    size_t selected;
    unsigned listed; /* a bit for each item of the Ctrl+G menu */
    char message[SENTENCE_SIZE];
};

/* Switches pages, and clears what was the last one's. */
void ansi_viewer_show(struct ansi_viewer *ansi, const struct page *page);
void ansi_viewer_resume_input(struct ansi_viewer *ansi);

/* Forgets the input that waits. Not from inside a page's `key`. */
void ansi_viewer_drop_input(struct ansi_viewer *ansi);

/* Says a last sentence, and ends the visit once the client has read all that came before it. */
void ansi_viewer_finish(struct ansi_viewer *ansi, bool failed, const char *sentence);

/* Draws the page if it is stale and the client can take it. */
void ansi_viewer_refresh(struct ansi_viewer *ansi);

void login_page_show(struct ansi_viewer *ansi);

/* Goes where the client asked to, or to the only place there is, or to the menu. */
void host_menu_arrive(struct ansi_viewer *ansi);

/* `message` may be empty. */
void host_menu_show(struct ansi_viewer *ansi, const char *message);

extern const struct page session_page;
extern const struct viewer_ops session_viewer_ops;

/* Gives the window to the viewer's session, new or not. */
void session_page_show(struct ansi_viewer *ansi);

/* The same, after the Ctrl+G menu. */
void session_page_return(struct ansi_viewer *ansi);

void escape_menu_show(struct ansi_viewer *ansi);
void key_list_show(struct ansi_viewer *ansi, bool with_help);
