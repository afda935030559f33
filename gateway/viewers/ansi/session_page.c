/* The page in which the window belongs to a session, and the one that keeps its last screen. */
#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/ansi/own_keys.h"

/* An emulator's keypad is left to type digits, unless the two Enter keys have to differ. */
static bool wants_keypad(const struct ansi_viewer *ansi)
{
    return !console_type(&ansi->console)->emulator || own_keys_bind_enter(&ansi->viewer, true) ||
           own_keys_bind_enter(&ansi->viewer, false);
}

void session_page_dress(struct ansi_viewer *ansi)
{
    struct console *console = &ansi->console;

    console_use_alternate(console);
    console_report_clicks(console, ansi->mouse);
    console_use_keypad(console, wants_keypad(ansi));
}

static enum page_name give_window(struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;
    struct console *console = &ansi->console;

    if (!session)
        return PAGE_INTERMISSION;
    ansi->input.decoder.escape_digits =
        is_full_screen(session) && !console_type(console)->has_function_keys;
    if (!is_full_screen(session)) {
        console_use_main(console);
    } else if (console->alternate) {
        session_page_dress(ansi);
        if (!session->screen || session->blocked || is_watching(ansi))
            console_print(console, ANSI_CLEAR);
    }
    overlay_return(ansi);
    viewer_redraw(&ansi->viewer);
    return PAGE_SAME;
}

/* A 3270 takes it in turn with the keys that wait for the host. */
static bool give_key(struct viewer *viewer, const struct key *key)
{
    if (key->code != KEY_SPECIAL || is_full_screen(viewer->session))
        return viewer_key(viewer, key);
    viewer_special_key(viewer, key->value);
    return true;
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    const struct viewport *viewport = &ansi->painted.viewport;
    struct key placed = *key;

    if (key_is_ctrl(key, 'g')) {
        viewer_keys_done(&ansi->viewer);
        return PAGE_ESCAPE;
    }
    if (key->code == KEY_CLICK && viewport->partial && key_click_row(key) >= viewport->rows)
        return PAGE_SAME;
    if (key->code == KEY_CLICK)
        placed.value += viewport->top << 16 | viewport->left;
    return give_key(&ansi->viewer, &placed) ? PAGE_SAME : PAGE_BUSY;
}

const struct page session_page = {.enter = give_window, .key = on_key};

static enum page_name on_key_after_end(struct ansi_viewer *ansi, const struct key *key UNUSED)
{
    console_restore(&ansi->console);
    return PAGE_HOSTS;
}

const struct page after_end_page = {.key = on_key_after_end};
