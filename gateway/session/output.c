/* What a session shows, on its way to each of its viewers. */
#include <stdio.h>

#include "gateway/net/timer.h"
#include "gateway/session/internal.h"
#include "protocols/es7922/station.h"

/* A larger audience is served so many at a time, with a turn of the loop for others in between. */
enum { WATCHERS_A_TURN = 16 };

static struct list queued_watchers = LIST_EMPTY_AT(queued_watchers);
static struct timer *queue_timer;

static bool is_ready(const struct viewer *viewer)
{
    return viewer && viewer->ops->can_write(viewer);
}

void viewer_rewind(struct viewer *viewer)
{
    const struct session *session = viewer->session;
    /* A row is left for the gateway's own line above. */
    unsigned lines = MAX_OF(viewer->window.rows, 2U) - 1;

    viewer->stale = true;
    viewer->reader = session->input == SESSION_BINARY
                         ? (struct history_reader){.place = session->history.end}
                         : history_last_lines(&session->history, lines);
}

void viewer_attach(struct viewer *viewer, struct session *session)
{
    viewer->session = session;
    viewer->alarm = false;
    viewer_rewind(viewer);
    list_init(&viewer->in_queue);
    list_append(&session->viewers, &viewer->in_session);
}

void viewer_detach(struct viewer *viewer)
{
    list_remove(&viewer->in_session);
    list_remove(&viewer->in_queue);
    viewer->session = NULL;
}

/* A dialogue has no hidden fields, so a password would be painted like any other line. */
static bool may_see_screen(const struct viewer *viewer)
{
    const struct session_screen *screen = viewer->session->screen;

    return screen && (viewer->role == VIEWER_USER || screen->station->dialogue == DIALOGUE_NONE);
}

static bool is_behind(const struct viewer *viewer)
{
    return viewer->reader.place != viewer->session->history.end;
}

static void replay(struct viewer *viewer)
{
    uint8_t storage[HISTORY_READ_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    history_read(&viewer->session->history, &viewer->reader, &out);
    if (buf_len(&out) > 0)
        viewer->ops->write(viewer, buf_span(&out));
}

static void catch_up(struct viewer *viewer)
{
    if (may_see_screen(viewer))
        viewer->ops->paint(viewer);
    else if (is_behind(viewer))
        replay(viewer);
}

static void offer_now(struct viewer *viewer)
{
    if (!viewer->session->blocked && is_ready(viewer))
        catch_up(viewer);
}

static void serve_queue(void *unused UNUSED)
{
    for (int i = 0; i < WATCHERS_A_TURN && !list_is_empty(&queued_watchers); i++) {
        struct viewer *viewer = LIST_FRONT(struct viewer, &queued_watchers, in_queue);

        list_remove(&viewer->in_queue);
        offer_now(viewer);
    }
    if (!list_is_empty(&queued_watchers))
        timer_start(queue_timer, 1);
}

static void offer(struct viewer *viewer)
{
    const struct session *session = viewer->session;
    bool can_wait = viewer->role == VIEWER_WATCHER && viewer != session->keyboard &&
                    session->watcher_count > WATCHERS_A_TURN;

    if (can_wait && !queue_timer)
        queue_timer = timer_new(serve_queue, NULL);
    if (!can_wait || !queue_timer) {
        offer_now(viewer);
        return;
    }
    if (list_is_empty(&viewer->in_queue))
        list_append(&queued_watchers, &viewer->in_queue);
    if (!timer_running(queue_timer))
        timer_start(queue_timer, 1);
}

void session_show(struct session *session, const struct session_screen *screen, bool alarm)
{
    const struct screen *cells = &screen->station->screen;

    session->screen = screen;
    session->picture = (struct window){cells->columns, cells->rows + 1};
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
        viewer->alarm |= alarm;
        offer(viewer);
    }
}

void session_repaint(struct session *session)
{
    if (session->keyboard)
        session->keyboard->stale = true;
}

bool session_can_write(const struct session *session)
{
    const struct viewer *user = session->viewer;

    return user && !session->blocked &&
           (session->last_write || (is_ready(user) && !is_behind(user)));
}

/* For all but the user. It goes by pieces that the history holds, so a quick watcher misses none.
 */
static void publish(struct session *session, struct span bytes)
{
    size_t most = session->watcher_count > 0 ? HISTORY_MAX : bytes.len;

    while (bytes.len > 0) {
        struct span piece = span_split(&bytes, most);

        history_append(&session->history, piece);
        LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
            if (viewer->role == VIEWER_RECORDING)
                viewer->ops->write(viewer, piece);
            if (viewer->role == VIEWER_WATCHER)
                offer(viewer);
            else
                viewer->reader.place = session->history.end;
        }
    }
}

static void write_to_user(struct session *session, struct span bytes)
{
    if (session->viewer && bytes.len > 0)
        session->viewer->ops->write(session->viewer, bytes);
}

void session_write(struct session *session, struct span bytes)
{
    session->last_write = false;
    session->host->counters.bytes_to_users += bytes.len;
    write_to_user(session, bytes);
    publish(session, bytes);
}

void session_echo(struct session *session, struct span bytes)
{
    struct viewer *borrower = session->keyboard == session->viewer ? NULL : session->keyboard;

    if (bytes.len == 0)
        return;
    write_to_user(session, bytes);
    /* The others see that a line has ended, or the host's answer would run on from its prompt. */
    if (memchr(bytes.data, '\n', bytes.len) && history_is_mid_line(&session->history)) {
        struct span line_end = span_of_text("\r\n");

        if (borrower && !is_behind(borrower))
            borrower->reader.place += line_end.len;
        publish(session, line_end);
    }
    if (is_ready(borrower))
        borrower->ops->write(borrower, bytes);
}

void session_write_record(struct session *session, const struct record *record)
{
    session->host->counters.bytes_to_users += record->data.len;
    session->viewer->ops->record(session->viewer, record);
}

static void show_notice(struct session *session)
{
    if (session->ending || !session->sentence[0] || !is_ready(session->viewer))
        return;
    session->viewer->ops->notice(session->viewer, session->sentence);
    session->sentence[0] = '\0';
}

void session_notice(struct session *session, const char *format, ...)
{
    va_list arguments;

    if (session->ending)
        return;
    va_start(arguments, format);
    vsnprintf(session->sentence, sizeof session->sentence, format, arguments);
    va_end(arguments);
    show_notice(session);
}

void session_writable(struct session *session)
{
    show_notice(session);
    offer(session->viewer);
    if (driver_of(session)->writable && session_can_write(session))
        driver_of(session)->writable(session);
}

void viewer_writable(struct viewer *viewer)
{
    if (viewer->role == VIEWER_USER)
        session_writable(viewer->session);
    else
        offer(viewer);
}

static void announce_block(struct session *session)
{
    session_notice(session, "The operator has blocked this terminal. No output is lost.");
}

static void follow_user(struct session *session)
{
    struct window window = session->viewer->window;

    if (window.columns != session->window.columns || window.rows != session->window.rows) {
        session->window = window;
        LIST_EACH (struct viewer, viewer, &session->viewers, in_session)
            if (viewer->ops->user_resized)
                viewer->ops->user_resized(viewer);
    }
    if (driver_of(session)->invalidate)
        driver_of(session)->invalidate(session);
    if (session->blocked)
        announce_block(session);
}

void viewer_redraw(struct viewer *viewer)
{
    viewer->stale = true;
    if (viewer->role == VIEWER_USER)
        follow_user(viewer->session);
    viewer_writable(viewer);
}

void session_follow_block(struct session *session)
{
    if (session->blocked == terminal_is_held(session->terminal))
        return;
    session->blocked = !session->blocked;
    if (driver_of(session)->session_block_changed)
        driver_of(session)->session_block_changed(session);
    if (session->blocked) {
        announce_block(session);
        return;
    }
    session_notice(session, "This terminal is no longer blocked.");
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session)
        viewer_redraw(viewer);
    if (session->device)
        session_want_input(session);
}

void output_announce_audience(struct session *session)
{
    struct viewer *user = session->viewer;

    if (user && user->ops->audience_changed && !session->ending)
        user->ops->audience_changed(user);
}

void output_finish(struct session *session)
{
    if (!session->connected || session->blocked || session->device)
        return;
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
        if (viewer->role == VIEWER_WATCHER && !is_ready(viewer))
            continue;
        if (viewer->ops->ending)
            viewer->ops->ending(viewer);
        viewer->stale = true;
        catch_up(viewer);
    }
    session->last_write = true;
    if (session->viewer && driver_of(session)->writable)
        driver_of(session)->writable(session);
}
