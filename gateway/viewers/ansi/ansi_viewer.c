/* The viewer's life, and the way of its input: through the key decoder to the current page. */
#include "gateway/viewers/ansi/ansi_viewer.h"

#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/viewers/ansi/internal.h"

enum { BACKLOG_PAUSE = 16 * 1024, BACKLOG_MAX = BACKLOG_PAUSE + STREAM_READ_MAX };

/* How long input has to be stuck before Ctrl+G may jump the queue. */
enum { STUCK_MS = 3000 };

enum { PAGE_SIZE = 32 * 1024, WINDOW_MAX = 1000 };

void ansi_viewer_show(struct ansi_viewer *ansi, const struct page *page)
{
    ansi->page = page;
    ansi->stale = true;
    ansi->selected = 0;
    ansi->message[0] = '\0';
    prompt_clear(&ansi->prompt);
}

void ansi_viewer_refresh(struct ansi_viewer *ansi)
{
    struct console *console = &ansi->console;

    if (!ansi->page->draw || !ansi->stale || ansi->viewer.client->leaving ||
        console->ops->busy(console->owner))
        return;
    uint8_t storage[PAGE_SIZE];
    struct buf out = buf_over(storage, sizeof storage);

    ansi->stale = false;
    buf_append_text(&out, "\033[?25h" ANSI_CLEAR);
    ansi->page->draw(ansi, &out);
    console_use_alternate(console);
    console_write(console, buf_span(&out));
}

/* The session that gets bytes as they came, if the user faces one. */
static struct session *raw_session(const struct ansi_viewer *ansi)
{
    struct session *session = ansi->viewer.session;

    return ansi->page == &session_page && session && session->input != SESSION_KEYS ? session
                                                                                    : NULL;
}

/* Both return false if the input has to wait. */
static bool give_bytes(struct ansi_viewer *ansi, struct session *session, struct span *input)
{
    struct span rest = *input;
    struct span run = session->input == SESSION_BINARY ? rest : span_split_at(&rest, CTRL_G);

    if (run.len == 0) {
        span_split(input, 1);
        escape_menu_show(ansi);
        return true;
    }
    return span_split(input, viewer_bytes(&ansi->viewer, run)).len == run.len;
}

static bool give_held_key(struct ansi_viewer *ansi)
{
    ansi->holding = !ansi->page->key(ansi, &ansi->held);
    return !ansi->holding;
}

/* Returns what could not be taken. */
static struct span give(struct ansi_viewer *ansi, struct span input)
{
    /* A client that is leaving has lost the session that its page may count on. */
    bool flowing = !ansi->holding || ansi->viewer.client->leaving || give_held_key(ansi);

    while (flowing && input.len > 0 && !ansi->viewer.client->leaving) {
        struct session *session = raw_session(ansi);

        /* The second byte of the Enter that chose a host is not meant for that host. */
        if (session)
            key_decode_finish_line(&ansi->decoder, &input);
        if (session && input.len > 0)
            flowing = give_bytes(ansi, session, &input);
        else if (key_decode(&ansi->decoder, &input, &ansi->held))
            flowing = give_held_key(ansi);
    }
    ansi->stalled = !flowing;
    ansi->stalled_ms = timer_now_ms();
    return ansi->viewer.client->leaving ? span_of(NULL, 0) : input;
}

static void settle(struct ansi_viewer *ansi)
{
    bool pause = buf_len(&ansi->backlog) >= BACKLOG_PAUSE;
    unsigned patience = ansi->stalled ? 0 : key_decode_patience_ms(&ansi->decoder);

    if (ansi->page == &session_page && ansi->viewer.session)
        viewer_keys_done(&ansi->viewer);
    ansi_viewer_refresh(ansi);
    if (pause != ansi->paused)
        ansi->console.ops->pause(ansi->console.owner, pause);
    ansi->paused = pause;

    if (ansi->retry || patience > 0)
        timer_start(ansi->timer, ansi->retry ? 0 : patience);
    else
        timer_stop(ansi->timer);
}

void ansi_viewer_drop_input(struct ansi_viewer *ansi)
{
    buf_clear(&ansi->backlog);
    ansi_viewer_resume_input(ansi);
    ansi->holding = ansi->stalled = false;
}

/* A user whose host takes no more keys must still have a way out. It costs what waits. */
static bool may_jump_the_queue(const struct ansi_viewer *ansi, uint8_t byte)
{
    const struct session *session = ansi->viewer.session;

    return byte == CTRL_G && session && session->input != SESSION_BINARY &&
           timer_now_ms() - ansi->stalled_ms >= STUCK_MS;
}

void ansi_viewer_input(struct ansi_viewer *ansi, struct span bytes)
{
    if (bytes.len == 0)
        return;
    client_touch(ansi->viewer.client);
    if (ansi->stalled && may_jump_the_queue(ansi, bytes.data[0])) {
        ansi_viewer_drop_input(ansi);
        ansi->decoder = (struct key_decoder){.dialect = ansi->decoder.dialect};
    }
    if (!ansi->stalled)
        bytes = give(ansi, bytes);
    if (!buf_append(&ansi->backlog, bytes))
        client_dismiss(ansi->viewer.client, true, OUT_OF_MEMORY);
    settle(ansi);
}

void ansi_viewer_resume_input(struct ansi_viewer *ansi)
{
    if (!ansi->stalled)
        return;
    ansi->retry = true;
    timer_start(ansi->timer, 0);
}

static void on_timer(void *owner)
{
    struct ansi_viewer *ansi = owner;
    struct span backlog = buf_span(&ansi->backlog);

    if (!ansi->retry)
        ansi->holding = key_decode_timeout(&ansi->decoder, &ansi->held);
    ansi->retry = false;
    buf_consume(&ansi->backlog, backlog.len - give(ansi, backlog).len);
    settle(ansi);
}

static struct window sane(struct window window)
{
    if (window.columns == 0 || window.rows == 0)
        return (struct window){80, 24};
    return (struct window){MIN_OF(window.columns, (unsigned)WINDOW_MAX),
                           MIN_OF(window.rows, (unsigned)WINDOW_MAX)};
}

void ansi_viewer_resize(struct ansi_viewer *ansi, struct window window)
{
    struct viewer *viewer = &ansi->viewer;

    window = sane(window);
    if (window.columns == viewer->window.columns && window.rows == viewer->window.rows)
        return;
    viewer->window = window;
    ansi->stale = true;
    if (ansi->page == &session_page && viewer->session)
        viewer_redraw(&ansi->viewer);
    ansi_viewer_refresh(ansi);
}

static bool ignore_key(struct ansi_viewer *ansi UNUSED, const struct key *key UNUSED)
{
    return true;
}

static const struct page FINISHED = {.key = ignore_key};

/* The client stays until then, so that the limits count a client that never reads. */
static void leave_once_read(struct ansi_viewer *ansi)
{
    const struct console *console = &ansi->console;

    if (ansi->page == &FINISHED && !console->ops->finish && !console->ops->busy(console->owner))
        client_dismiss(ansi->viewer.client, false, "%s", "");
}

void ansi_viewer_finish(struct ansi_viewer *ansi, bool failed, const char *sentence)
{
    struct console *console = &ansi->console;

    ansi_viewer_show(ansi, &FINISHED);
    console_restore(console);
    console_say(console, ansi->viewer.window, sentence);
    if (console->ops->finish)
        console->ops->finish(console->owner, failed);
    leave_once_read(ansi);
}

void ansi_viewer_writable(struct ansi_viewer *ansi)
{
    leave_once_read(ansi);
    if (ansi->viewer.session)
        viewer_writable(&ansi->viewer);
    ansi_viewer_refresh(ansi);
}

struct ansi_viewer *ansi_viewer_new(struct client *client, const char *terminal_type,
                                    struct window window, const struct console_ops *ops,
                                    void *owner)
{
    struct ansi_viewer *ansi = malloc(sizeof *ansi);

    if (!ansi)
        return NULL;
    *ansi = (struct ansi_viewer){
        .viewer = {.ops = &session_viewer_ops, .client = client, .window = sane(window)},
        .console = {.ops = ops, .owner = owner},
        .page = &session_page,
        .decoder = {.dialect = key_dialect_of(terminal_type)},
        .backlog = buf_with_cap(BACKLOG_MAX),
        .timer = timer_new(on_timer, ansi),
    };
    if (!ansi->timer) {
        free(ansi);
        return NULL;
    }
    if (client->admitted)
        host_menu_arrive(ansi);
    else if (!client->leaving)
        login_page_show(ansi);
    ansi_viewer_refresh(ansi);
    return ansi;
}

struct ansi_viewer *ansi_viewer_open(struct client *client, const struct console_traits *traits,
                                     const struct console_ops *ops, void *owner)
{
    return ansi_viewer_new(client, traits->type ? traits->type : "", traits->window, ops, owner);
}

void ansi_viewer_interrupt(struct ansi_viewer *ansi, enum session_signal signal)
{
    client_touch(ansi->viewer.client);
    if (ansi->page == &session_page && ansi->viewer.session)
        viewer_interrupt(&ansi->viewer, signal);
}

void ansi_viewer_reconnect(struct ansi_viewer *ansi, struct window window, void *owner)
{
    ansi->console = (struct console){.ops = ansi->console.ops, .owner = owner};
    ansi->viewer.window = sane(window);
    ansi->stale = true;
    if (ansi->page == &session_page && ansi->viewer.session)
        session_page_show(ansi);
    ansi_viewer_refresh(ansi);
}

const struct session *ansi_viewer_session(const struct ansi_viewer *ansi)
{
    return ansi->viewer.session;
}

bool ansi_viewer_types_at_screen(const struct ansi_viewer *ansi)
{
    const struct session *session = ansi->viewer.session;

    return ansi->page == &session_page && session && session->screen && !session->blocked &&
           !session->ending && !ansi->stalled && key_decode_patience_ms(&ansi->decoder) == 0;
}

bool ansi_viewer_binds(const struct ansi_viewer *ansi UNUSED, const struct key *key UNUSED)
{
    return false;
}

void ansi_viewer_free(struct ansi_viewer *ansi, const struct farewell *farewell)
{
    if (!ansi)
        return;
    if (ansi->viewer.session)
        session_detach(ansi->viewer.session);
    if (farewell && ansi->page != &FINISHED) {
        console_restore(&ansi->console);
        console_say(&ansi->console, ansi->viewer.window, farewell->sentence);
    }
    prompt_clear(&ansi->prompt);
    painted_screen_release(&ansi->painted);
    buf_clear(&ansi->backlog);
    timer_free(ansi->timer);
    free(ansi);
}

void ansi_viewer_retract(struct ansi_viewer *ansi)
{
    struct session *session = ansi ? ansi->viewer.session : NULL;

    if (session && session->began_ms >= ansi->viewer.client->arrived_ms)
        session_close(session, "the client is of another kind");
    ansi_viewer_free(ansi, NULL);
}
