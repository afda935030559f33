/* The inside of a visitor, shared by its views. A view is what the user faces at the moment. */
#pragma once

#include "gateway/session/access.h"
#include "gateway/session/console.h"
#include "gateway/session/prompt.h"
#include "gateway/session/visitor.h"

enum { CTRL_G = 0x07 };

struct visitor;

struct view {
    /* False to have the key again after visitor_resume_input(). */
    bool (*key)(struct visitor *visitor, const struct key *key);
    /* For a view that fills the window. It is drawn once the keys at hand have been dealt with. */
    void (*draw)(struct visitor *visitor, struct buf *page);
};

struct visitor {
    struct viewer viewer;
    struct console console;
    const struct view *view;
    bool stale;    /* the view has to be drawn */
    bool has_menu; /* a session that ends leads to the host menu */

    /* Input that waits: first `held`, if `stalled` on a key, then `backlog`. */
    struct key_decoder decoder;
    struct buf backlog;
    struct key held;
    bool holding, stalled, paused, retry;
    uint64_t stalled_ms;
    struct timer *timer;

    /* The current view's. */
    struct prompt prompt;
    size_t selected;
    unsigned listed; /* a bit for each item of the Ctrl+G menu */
    char message[SENTENCE_SIZE];
};

/* Switches views, and clears what was the last one's. */
void visitor_show(struct visitor *visitor, const struct view *view);
void visitor_resume_input(struct visitor *visitor);

/* Forgets the input that waits. Not from inside a view's `key`. */
void visitor_drop_input(struct visitor *visitor);

/* Says a last sentence, and ends the visit once the client has read all that came before it. */
void visitor_finish(struct visitor *visitor, bool failed, const char *sentence);

/* Draws the view if it is stale and the client can take it. */
void visitor_refresh(struct visitor *visitor);

void login_view_show(struct visitor *visitor);

/* Goes where the guest asked to, or to the only place there is, or to the menu. */
void host_menu_arrive(struct visitor *visitor);

/* `message` may be empty. */
void host_menu_show(struct visitor *visitor, const char *message);

extern const struct view session_view;
extern const struct viewer_ops session_view_ops;

/* Gives the window to the visitor's session, new or not. */
void session_view_show(struct visitor *visitor);

/* The same, after the Ctrl+G menu. */
void session_view_return(struct visitor *visitor);

void escape_menu_show(struct visitor *visitor);
void key_list_show(struct visitor *visitor, bool with_help);
