/* The viewer's life, and what its front end says to it. */
#include "gateway/viewers/ansi/ansi_viewer.h"

#include <stdlib.h>

#include "gateway/session/watch.h"
#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/ansi/own_keys.h"
#include "gateway/viewers/ansi/pages.h"

static bool is_prompting(const struct ansi_viewer *ansi)
{
    return ansi->page == PAGE_LOGIN || ansi->page == PAGE_PASSWORD;
}

static void tell(void *teller, const char *message)
{
    struct ansi_viewer *ansi = teller;

    if (ansi->page == PAGE_FINISHED || ansi->page == PAGE_START)
        return;
    overlay_tell(ansi, message, pages_is_drawn(ansi));
    if (is_prompting(ansi))
        pages_turn(ansi, ansi->page);
    pages_refresh(ansi);
}

struct ansi_viewer *ansi_viewer_open(struct client *client, const struct console_traits *traits,
                                     const struct console_ops *ops, void *owner)
{
    struct ansi_viewer *ansi = malloc(sizeof *ansi);

    if (!ansi)
        return NULL;
    *ansi = (struct ansi_viewer){
        .viewer = {.ops = &session_events,
                   .client = client,
                   .window = terminal_sane_window(traits->window)},
        .console = {.ops = ops, .owner = owner, .kind = traits->kind},
        .painted = {.own_ground = traits->kind == CONSOLE_BROWSER},
        .is_pipe = ops->aside && !(traits->type && traits->type[0]),
        .page = PAGE_FINISHED,
        .timer = timer_new(input_on_timer, ansi),
        .watch = traits->watch ? strdup(traits->watch) : NULL,
    };
    if (!ansi->timer || (traits->watch && !ansi->watch)) {
        ansi_viewer_free(ansi, NULL);
        return NULL;
    }
    client->tell = tell;
    client->teller = ansi;
    input_init(&ansi->input);
    terminal_begin(ansi, traits);
    ansi->page = PAGE_START;
    pages_turn(ansi, PAGE_START);
    pages_refresh(ansi);
    return ansi;
}

void ansi_viewer_input(struct ansi_viewer *ansi, struct span bytes)
{
    if (bytes.len == 0)
        return;
    client_touch(ansi->viewer.client);
    input_receive(ansi, bytes);
}

void ansi_viewer_resize(struct ansi_viewer *ansi, struct window window)
{
    struct viewer *viewer = &ansi->viewer;

    if (ansi->terminal.size_by_type && (window.columns == 0 || window.rows == 0))
        return;
    ansi->terminal.size_by_type = false;
    window = terminal_sane_window(window);
    if (window.columns == viewer->window.columns && window.rows == viewer->window.rows)
        return;
    viewer->window = window;
    ansi->stale = true;
    ansi->drawn = 0;
    if (faced_session(ansi))
        viewer_redraw(viewer);
    overlay_mark_again(ansi);
    pages_refresh(ansi);
}

void ansi_viewer_writable(struct ansi_viewer *ansi)
{
    leave_once_read(ansi);
    if (ansi->viewer.session)
        viewer_writable(&ansi->viewer);
    pages_refresh(ansi);
}

void ansi_viewer_interrupt(struct ansi_viewer *ansi, enum session_signal signal)
{
    client_touch(ansi->viewer.client);
    if (faced_session(ansi))
        viewer_interrupt(&ansi->viewer, signal);
}

void ansi_viewer_reconnect(struct ansi_viewer *ansi, struct window window, void *owner)
{
    console_forget(&ansi->console);
    ansi->console.owner = owner;
    ansi->viewer.window = terminal_sane_window(window);
    ansi->stale = true;
    ansi->drawn = 0;
    if (ansi->input.paused)
        ansi->console.ops->pause(owner, true);
    if (ansi->viewer.session)
        viewer_rewind(&ansi->viewer);
    if (faced_session(ansi) || ansi->page == PAGE_ENTRY)
        pages_turn(ansi, PAGE_ENTRY);
    else if (ansi->page == PAGE_AFTER_END || ansi->page == PAGE_GREETING)
        pages_turn(ansi, PAGE_HOSTS);
    else if (is_prompting(ansi))
        pages_turn(ansi, PAGE_LOGIN);
    pages_refresh(ansi);
}

const struct session *ansi_viewer_session(const struct ansi_viewer *ansi)
{
    return ansi->viewer.session;
}

bool ansi_viewer_types_at_screen(const struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);
    const struct painted_screen *painted = &ansi->painted;

    return session && session->screen && session->keyboard == &ansi->viewer && !session->blocked &&
           !session->ending && input_is_idle(&ansi->input) && !painted->viewport.partial &&
           !painted->message && !painted->shows_state;
}

bool ansi_viewer_binds(const struct ansi_viewer *ansi, const struct key *key)
{
    return faced_session(ansi) && own_keys_exist(&ansi->viewer) &&
           own_keys_find(&ansi->viewer, key);
}

void ansi_viewer_free(struct ansi_viewer *ansi, const struct farewell *farewell)
{
    if (!ansi)
        return;
    bool owes_farewell = farewell && ansi->page != PAGE_FINISHED;

    /* A refusal must not pass for the output of the binary line that may have been asked for. */
    ansi->console.binary |= ansi->page == PAGE_ARRIVAL && ansi->is_pipe;
    pages_close(ansi);
    ansi->page = PAGE_FINISHED;
    ansi->viewer.client->tell = NULL;
    if (is_watching(ansi))
        watcher_end(&ansi->viewer);
    else if (ansi->viewer.session)
        session_detach(ansi->viewer.session);
    if (owes_farewell) {
        console_restore(&ansi->console);
        console_say(&ansi->console, ansi->viewer.window, farewell->sentence);
    }
    terminal_abandon_search(ansi);
    painted_screen_release(&ansi->painted);
    overlay_release(&ansi->overlay);
    input_release(&ansi->input);
    timer_free(ansi->timer);
    free(ansi->watch);
    free(ansi);
}

void ansi_viewer_retract(struct ansi_viewer *ansi)
{
    struct session *session = ansi && !is_watching(ansi) ? ansi->viewer.session : NULL;

    if (session && session->began_ms >= ansi->viewer.client->arrived_ms)
        session_close(session, "the client is of another kind");
    ansi_viewer_free(ansi, NULL);
}
