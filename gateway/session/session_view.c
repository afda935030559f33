/* The view in which the window belongs to a session, and what the user sees when that ends. */
#include <stdio.h>

#include "gateway/session/view.h"

static struct visitor *visitor_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct visitor, viewer);
}

static bool is_full_screen(const struct session *session)
{
    return session->host->driver->full_screen;
}

static bool on_key(struct visitor *visitor, const struct key *key)
{
    if (!visitor->viewer.session)
        return true;
    if (!key_is_ctrl(key, 'g'))
        return session_key(visitor->viewer.session, key);
    session_keys_done(visitor->viewer.session);
    escape_menu_show(visitor);
    return true;
}

const struct view session_view = {.key = on_key};

void session_view_return(struct visitor *visitor)
{
    struct session *session = visitor->viewer.session;

    visitor_show(visitor, &session_view);
    if (!is_full_screen(session))
        console_use_main(&visitor->console);
    else if (visitor->console.alternate && (!session->connected || session->blocked))
        console_print(&visitor->console, ANSI_CLEAR);
    session_redraw(session);
}

void session_view_show(struct visitor *visitor)
{
    const struct session *session = visitor->viewer.session;
    char sentence[SENTENCE_SIZE];

    /* A full screen speaks for itself, but a silent line looks like a failure. */
    if (!is_full_screen(session) && session->input != SESSION_BINARY) {
        snprintf(sentence, sizeof sentence, "[%s %s. Ctrl+G opens the gateway's menu.]",
                 session->config->name, session->terminal->label);
        console_use_main(&visitor->console);
        console_say(&visitor->console, visitor->viewer.window, sentence);
    }
    session_view_return(visitor);
}

static bool can_write(const struct viewer *viewer)
{
    const struct visitor *visitor = visitor_of(viewer);

    return visitor->view == &session_view && !visitor->console.ops->busy(visitor->console.client);
}

static void write_for_session(struct viewer *viewer, struct span bytes)
{
    struct visitor *visitor = visitor_of(viewer);
    struct console *console = &visitor->console;

    if (viewer->session->input == SESSION_BINARY) {
        console_write(console, bytes);
    } else if (!is_full_screen(viewer->session)) {
        console_relay(console, bytes);
    } else {
        if (!console->dressed)
            console_use_alternate(console);
        console_write(console, bytes);
    }
}

static void notice(struct viewer *viewer, const char *sentence)
{
    struct console *console = &visitor_of(viewer)->console;
    struct session *session = viewer->session;
    char bracketed[SENTENCE_SIZE + 2];

    snprintf(bracketed, sizeof bracketed, "[%s]", sentence);
    console_say(console, viewer->window, is_full_screen(session) ? sentence : bracketed);
    if (is_full_screen(session) && session->host->driver->invalidate)
        session->host->driver->invalidate(session);
}

static void want_input(struct viewer *viewer)
{
    visitor_resume_input(visitor_of(viewer));
}

/* With no menu to follow, the last screen has to outlast the connection: it moves to the main one.
 */
static void ending(struct viewer *viewer)
{
    struct visitor *visitor = visitor_of(viewer);

    visitor->view = &session_view;
    if (!is_full_screen(viewer->session))
        console_use_main(&visitor->console);
    else if (!visitor->has_menu)
        console_make_room(&visitor->console, viewer->window);
}

static bool on_key_after_end(struct visitor *visitor, const struct key *key UNUSED)
{
    console_restore(&visitor->console);
    host_menu_show(visitor, "");
    return true;
}

static void ended(struct viewer *viewer, const char *sentence, bool answered)
{
    static const struct view AFTER_END = {.key = on_key_after_end};
    struct visitor *visitor = visitor_of(viewer);
    struct console *console = &visitor->console;
    char text[2 * SENTENCE_SIZE];

    visitor_drop_input(visitor);
    if (!visitor->has_menu) {
        visitor_finish(visitor, !answered, sentence);
    } else if (answered) {
        snprintf(text, sizeof text, "%s Press a key for the menu.", sentence);
        console_say(console, viewer->window, text);
        visitor_show(visitor, &AFTER_END);
    } else {
        host_menu_show(visitor, sentence);
        visitor_refresh(visitor);
    }
}

const struct viewer_ops session_view_ops = {
    .can_write = can_write,
    .write = write_for_session,
    .notice = notice,
    .want_input = want_input,
    .ending = ending,
    .ended = ended,
};
