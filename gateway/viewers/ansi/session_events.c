/* What a session says to the viewer: its output, and its end. */
#include <stdio.h>

#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/ansi/pages.h"

static struct ansi_viewer *ansi_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct ansi_viewer, viewer);
}

static bool can_write(const struct viewer *viewer)
{
    const struct ansi_viewer *ansi = ansi_of(viewer);

    return ansi->page == PAGE_SESSION && !console_busy(&ansi->console);
}

static void write_output(struct viewer *viewer, struct span bytes)
{
    struct ansi_viewer *ansi = ansi_of(viewer);
    struct console *console = &ansi->console;

    if (console->binary) {
        console_write(console, bytes);
    } else if (!is_full_screen(viewer->session)) {
        console_relay(console, bytes,
                      viewer->session->input == SESSION_BYTES && !is_watching(ansi));
        overlay_follow_line(ansi, bytes);
    } else {
        if (!console->dressed)
            session_page_dress(ansi);
        console_write(console, bytes);
    }
}

static void paint(struct viewer *viewer)
{
    struct ansi_viewer *ansi = ansi_of(viewer);

    ansi->painted.message = viewer->session->ending ? NULL : ansi->overlay.message;
    /* Not a dismissal, which would close the session under its driver. */
    if (!painted_screen_paint(&ansi->painted, viewer) && viewer->role == VIEWER_USER)
        session_end(viewer->session, OUT_OF_MEMORY);
    if (ansi->console.ops->painted)
        ansi->console.ops->painted(ansi->console.owner);
}

static void notice(struct viewer *viewer, const char *sentence)
{
    struct console *console = &ansi_of(viewer)->console;
    char bracketed[SENTENCE_SIZE + 2];

    snprintf(bracketed, sizeof bracketed, "[%s]", sentence);
    console_say(console, viewer->window,
                is_full_screen(viewer->session) || console->binary ? sentence : bracketed);
    viewer->stale = true;
    overlay_mark_again(ansi_of(viewer));
}

static void want_input(struct viewer *viewer)
{
    input_resume(ansi_of(viewer));
}

/*
 * With no menu to follow, the last screen has to outlast the connection. So it moves to the main
 * one, in the window's own colours.
 */
static void ending(struct viewer *viewer)
{
    struct ansi_viewer *ansi = ansi_of(viewer);

    if (is_watching(ansi) && viewer->row_name[0])
        return;
    pages_close(ansi);
    ansi->page = PAGE_SESSION;
    if (!is_full_screen(viewer->session)) {
        console_use_main(&ansi->console);
    } else if (!ansi->has_menu) {
        console_make_room(&ansi->console, viewer->window);
        ansi->painted.colourless = !ansi->painted.own_ground;
    }
}

/* The client stays until then, so that the limits count a client that never reads. */
void leave_once_read(struct ansi_viewer *ansi)
{
    const struct console *console = &ansi->console;

    if (ansi->page == PAGE_FINISHED && !console->ops->finish && !console_busy(console))
        client_dismiss(ansi->viewer.client, false, "%s", "");
}

static void finish(struct ansi_viewer *ansi, bool failed, const char *sentence)
{
    struct console *console = &ansi->console;

    pages_turn(ansi, PAGE_FINISHED);
    console_restore(console);
    console_say(console, ansi->viewer.window, sentence);
    if (console->ops->finish)
        console->ops->finish(console->owner, failed);
    leave_once_read(ansi);
}

static void let_go(struct ansi_viewer *ansi)
{
    painted_screen_release(&ansi->painted);
    input_drop(ansi);
}

static void ended(struct viewer *viewer, const char *sentence, bool answered)
{
    struct ansi_viewer *ansi = ansi_of(viewer);
    char text[2 * SENTENCE_SIZE];

    let_go(ansi);
    if (!ansi->has_menu || ansi->console.binary) {
        finish(ansi, !answered || (ansi->console.binary && viewer->cut_off), sentence);
    } else if (answered) {
        snprintf(text, sizeof text, "%s Press a key for the menu.", sentence);
        console_say(&ansi->console, viewer->window, text);
        pages_turn(ansi, PAGE_AFTER_END);
    } else {
        snprintf(ansi->message, sizeof ansi->message, "%s", sentence);
        pages_turn(ansi, PAGE_HOSTS);
        pages_refresh(ansi);
    }
}

static void audience_changed(struct viewer *viewer)
{
    struct ansi_viewer *ansi = ansi_of(viewer);

    input_resume(ansi);
    overlay_audience_changed(ansi);
    ansi->stale = true;
    pages_refresh(ansi);
}

static void intermission(struct viewer *viewer, const char *sentence)
{
    struct ansi_viewer *ansi = ansi_of(viewer);

    let_go(ansi);
    if (sentence)
        console_restore(&ansi->console);
    snprintf(ansi->message, sizeof ansi->message, "%s", sentence ? sentence : "");
    pages_turn(ansi, sentence ? PAGE_INTERMISSION : PAGE_ENTRY);
    pages_refresh(ansi);
}

const struct viewer_ops session_events = {
    .can_write = can_write,
    .write = write_output,
    .paint = paint,
    .notice = notice,
    .want_input = want_input,
    .ending = ending,
    .ended = ended,
    .audience_changed = audience_changed,
    .intermission = intermission,
};
