/* The visitor's life, and the way of its input: through the key decoder to the current view. */
#include "gateway/session/visitor.h"

#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/view.h"

enum { BACKLOG_PAUSE = 16 * 1024, BACKLOG_MAX = BACKLOG_PAUSE + STREAM_READ_MAX };

/* How long input has to be stuck before Ctrl+G may jump the queue. */
enum { STUCK_MS = 3000 };

enum { PAGE_SIZE = 32 * 1024, WINDOW_MAX = 1000 };

void visitor_show(struct visitor *visitor, const struct view *view)
{
    visitor->view = view;
    visitor->stale = true;
    visitor->selected = 0;
    visitor->message[0] = '\0';
    prompt_clear(&visitor->prompt);
}

void visitor_refresh(struct visitor *visitor)
{
    struct console *console = &visitor->console;

    if (!visitor->view->draw || !visitor->stale || visitor->viewer.guest->leaving ||
        console->ops->busy(console->client))
        return;
    uint8_t storage[PAGE_SIZE];
    struct buf page = buf_over(storage, sizeof storage);

    visitor->stale = false;
    buf_append_text(&page, "\033[?25h" ANSI_CLEAR);
    visitor->view->draw(visitor, &page);
    console_use_alternate(console);
    console_write(console, buf_span(&page));
}

/* The session that gets bytes as they came, if the user faces one. */
static struct session *raw_session(const struct visitor *visitor)
{
    struct session *session = visitor->viewer.session;

    return visitor->view == &session_view && session && session->input != SESSION_KEYS ? session
                                                                                       : NULL;
}

/* Both return false if the input has to wait. */
static bool give_bytes(struct visitor *visitor, struct session *session, struct span *input)
{
    struct span rest = *input;
    struct span run = session->input == SESSION_BINARY ? rest : span_split_at(&rest, CTRL_G);

    if (run.len == 0) {
        span_split(input, 1);
        escape_menu_show(visitor);
        return true;
    }
    return span_split(input, session_bytes(session, run)).len == run.len;
}

static bool give_held_key(struct visitor *visitor)
{
    visitor->holding = !visitor->view->key(visitor, &visitor->held);
    return !visitor->holding;
}

/* Returns what could not be taken. */
static struct span give(struct visitor *visitor, struct span input)
{
    /* A guest that is leaving has lost the session that its view may count on. */
    bool flowing = !visitor->holding || visitor->viewer.guest->leaving || give_held_key(visitor);

    while (flowing && input.len > 0 && !visitor->viewer.guest->leaving) {
        struct session *session = raw_session(visitor);

        /* The second byte of the Enter that chose a host is not meant for that host. */
        if (session)
            key_decode_finish_line(&visitor->decoder, &input);
        if (session && input.len > 0)
            flowing = give_bytes(visitor, session, &input);
        else if (key_decode(&visitor->decoder, &input, &visitor->held))
            flowing = give_held_key(visitor);
    }
    visitor->stalled = !flowing;
    visitor->stalled_ms = timer_now_ms();
    return visitor->viewer.guest->leaving ? span_of(NULL, 0) : input;
}

static void settle(struct visitor *visitor)
{
    bool pause = buf_len(&visitor->backlog) >= BACKLOG_PAUSE;
    unsigned patience = visitor->stalled ? 0 : key_decode_patience_ms(&visitor->decoder);

    if (visitor->view == &session_view && visitor->viewer.session)
        session_keys_done(visitor->viewer.session);
    visitor_refresh(visitor);
    if (pause != visitor->paused)
        visitor->console.ops->pause(visitor->console.client, pause);
    visitor->paused = pause;

    if (visitor->retry || patience > 0)
        timer_start(visitor->timer, visitor->retry ? 0 : patience);
    else
        timer_stop(visitor->timer);
}

void visitor_drop_input(struct visitor *visitor)
{
    buf_clear(&visitor->backlog);
    visitor_resume_input(visitor);
    visitor->holding = visitor->stalled = false;
}

/* A user whose host takes no more keys must still have a way out. It costs what waits. */
static bool may_jump_the_queue(const struct visitor *visitor, uint8_t byte)
{
    const struct session *session = visitor->viewer.session;

    return byte == CTRL_G && session && session->input != SESSION_BINARY &&
           timer_now_ms() - visitor->stalled_ms >= STUCK_MS;
}

void visitor_input(struct visitor *visitor, struct span bytes)
{
    if (bytes.len == 0)
        return;
    guest_touch(visitor->viewer.guest);
    if (visitor->stalled && may_jump_the_queue(visitor, bytes.data[0])) {
        visitor_drop_input(visitor);
        visitor->decoder = (struct key_decoder){.dialect = visitor->decoder.dialect};
    }
    if (!visitor->stalled)
        bytes = give(visitor, bytes);
    if (!buf_append(&visitor->backlog, bytes))
        guest_dismiss(visitor->viewer.guest, true, OUT_OF_MEMORY);
    settle(visitor);
}

void visitor_resume_input(struct visitor *visitor)
{
    if (!visitor->stalled)
        return;
    visitor->retry = true;
    timer_start(visitor->timer, 0);
}

static void on_timer(void *owner)
{
    struct visitor *visitor = owner;
    struct span backlog = buf_span(&visitor->backlog);

    if (!visitor->retry)
        visitor->holding = key_decode_timeout(&visitor->decoder, &visitor->held);
    visitor->retry = false;
    buf_consume(&visitor->backlog, backlog.len - give(visitor, backlog).len);
    settle(visitor);
}

static struct window sane(struct window window)
{
    if (window.columns == 0 || window.rows == 0)
        return (struct window){80, 24};
    return (struct window){MIN_OF(window.columns, (unsigned)WINDOW_MAX),
                           MIN_OF(window.rows, (unsigned)WINDOW_MAX)};
}

void visitor_resize(struct visitor *visitor, struct window window)
{
    struct viewer *viewer = &visitor->viewer;

    window = sane(window);
    if (window.columns == viewer->window.columns && window.rows == viewer->window.rows)
        return;
    viewer->window = window;
    visitor->stale = true;
    if (visitor->view == &session_view && viewer->session)
        session_redraw(viewer->session);
    visitor_refresh(visitor);
}

static bool ignore_key(struct visitor *visitor UNUSED, const struct key *key UNUSED)
{
    return true;
}

static const struct view FINISHED = {.key = ignore_key};

/* The guest stays until then, so that the limits count a client that never reads. */
static void leave_once_read(struct visitor *visitor)
{
    const struct console *console = &visitor->console;

    if (visitor->view == &FINISHED && !console->ops->finish && !console->ops->busy(console->client))
        guest_dismiss(visitor->viewer.guest, false, "%s", "");
}

void visitor_finish(struct visitor *visitor, bool failed, const char *sentence)
{
    struct console *console = &visitor->console;

    visitor_show(visitor, &FINISHED);
    console_restore(console);
    console_say(console, visitor->viewer.window, sentence);
    if (console->ops->finish)
        console->ops->finish(console->client, failed);
    leave_once_read(visitor);
}

void visitor_writable(struct visitor *visitor)
{
    leave_once_read(visitor);
    if (visitor->viewer.session)
        session_writable(visitor->viewer.session);
    visitor_refresh(visitor);
}

struct visitor *visitor_new(struct guest *guest, const char *terminal_type, struct window window,
                            const struct client_ops *ops, void *client)
{
    struct visitor *visitor = malloc(sizeof *visitor);

    if (!visitor)
        return NULL;
    *visitor = (struct visitor){
        .viewer = {.ops = &session_view_ops, .guest = guest, .window = sane(window)},
        .console = {.ops = ops, .client = client},
        .view = &session_view,
        .decoder = {.dialect = key_dialect_of(terminal_type)},
        .backlog = buf_with_cap(BACKLOG_MAX),
        .timer = timer_new(on_timer, visitor),
    };
    if (!visitor->timer) {
        free(visitor);
        return NULL;
    }
    if (guest->admitted)
        host_menu_arrive(visitor);
    else if (!guest->leaving)
        login_view_show(visitor);
    visitor_refresh(visitor);
    return visitor;
}

void visitor_free(struct visitor *visitor, const struct farewell *farewell)
{
    if (!visitor)
        return;
    if (visitor->viewer.session)
        session_detach(visitor->viewer.session);
    if (farewell && visitor->view != &FINISHED) {
        console_restore(&visitor->console);
        console_say(&visitor->console, visitor->viewer.window, farewell->sentence);
    }
    prompt_clear(&visitor->prompt);
    buf_clear(&visitor->backlog);
    timer_free(visitor->timer);
    free(visitor);
}

void visitor_retract(struct visitor *visitor)
{
    struct session *session = visitor ? visitor->viewer.session : NULL;

    if (session && session->began_ms >= visitor->viewer.guest->arrived_ms)
        session_close(session, "the client is of another kind");
    visitor_free(visitor, NULL);
}
