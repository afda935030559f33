/* The page in which the window belongs to a session, and what the user sees when that ends. */
#include <stdio.h>

#include "gateway/viewers/ansi/internal.h"

static struct ansi_viewer *ansi_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct ansi_viewer, viewer);
}

static bool is_full_screen(const struct session *session)
{
    return session->host->driver->full_screen;
}

static bool on_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (!ansi->viewer.session)
        return true;
    if (!key_is_ctrl(key, 'g'))
        return viewer_key(&ansi->viewer, key);
    viewer_keys_done(&ansi->viewer);
    escape_menu_show(ansi);
    return true;
}

const struct page session_page = {.key = on_key};

void session_page_return(struct ansi_viewer *ansi)
{
    struct session *session = ansi->viewer.session;

    ansi_viewer_show(ansi, &session_page);
    if (!is_full_screen(session))
        console_use_main(&ansi->console);
    else if (ansi->console.alternate && (!session->connected || session->blocked))
        console_print(&ansi->console, ANSI_CLEAR);
    viewer_redraw(&ansi->viewer);
}

void session_page_show(struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    char sentence[SENTENCE_SIZE];

    /* A full screen speaks for itself, but a silent line looks like a failure. */
    if (!is_full_screen(session) && session->input != SESSION_BINARY) {
        snprintf(sentence, sizeof sentence, "[%s %s. Ctrl+G opens the gateway's menu.]",
                 session->config->name, session->terminal->label);
        console_use_main(&ansi->console);
        console_say(&ansi->console, ansi->viewer.window, sentence);
    }
    session_page_return(ansi);
}

static bool can_write(const struct viewer *viewer)
{
    const struct ansi_viewer *ansi = ansi_of(viewer);

    return ansi->page == &session_page && !ansi->console.ops->busy(ansi->console.owner);
}

static void write_for_session(struct viewer *viewer, struct span bytes)
{
    struct ansi_viewer *ansi = ansi_of(viewer);
    struct console *console = &ansi->console;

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

static void paint(struct viewer *viewer)
{
    /* Not a dismissal, which would close the session under its driver. */
    if (!painted_screen_paint(&ansi_of(viewer)->painted, viewer) && viewer->role == VIEWER_USER)
        session_end(viewer->session, OUT_OF_MEMORY);
    if (ansi_of(viewer)->console.ops->painted)
        ansi_of(viewer)->console.ops->painted(ansi_of(viewer)->console.owner);
}

static void notice(struct viewer *viewer, const char *sentence)
{
    struct console *console = &ansi_of(viewer)->console;
    struct session *session = viewer->session;
    char bracketed[SENTENCE_SIZE + 2];

    snprintf(bracketed, sizeof bracketed, "[%s]", sentence);
    console_say(console, viewer->window, is_full_screen(session) ? sentence : bracketed);
    viewer->stale = true;
}

static void want_input(struct viewer *viewer)
{
    ansi_viewer_resume_input(ansi_of(viewer));
}

/* With no menu to follow, the last screen has to outlast the connection: it moves to the main one.
 */
static void ending(struct viewer *viewer)
{
    struct ansi_viewer *ansi = ansi_of(viewer);

    ansi->page = &session_page;
    if (!is_full_screen(viewer->session))
        console_use_main(&ansi->console);
    else if (!ansi->has_menu)
        console_make_room(&ansi->console, viewer->window);
}

static bool on_key_after_end(struct ansi_viewer *ansi, const struct key *key UNUSED)
{
    console_restore(&ansi->console);
    host_menu_show(ansi, "");
    return true;
}

static void ended(struct viewer *viewer, const char *sentence, bool answered)
{
    static const struct page AFTER_END = {.key = on_key_after_end};
    struct ansi_viewer *ansi = ansi_of(viewer);
    struct console *console = &ansi->console;
    char text[2 * SENTENCE_SIZE];

    painted_screen_release(&ansi->painted);
    ansi_viewer_drop_input(ansi);
    if (!ansi->has_menu) {
        ansi_viewer_finish(ansi, !answered, sentence);
    } else if (answered) {
        snprintf(text, sizeof text, "%s Press a key for the menu.", sentence);
        console_say(console, viewer->window, text);
        ansi_viewer_show(ansi, &AFTER_END);
    } else {
        host_menu_show(ansi, sentence);
        ansi_viewer_refresh(ansi);
    }
}

const struct viewer_ops session_viewer_ops = {
    .can_write = can_write,
    .write = write_for_session,
    .paint = paint,
    .notice = notice,
    .want_input = want_input,
    .ending = ending,
    .ended = ended,
};
