#include "gateway/session/session.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/internal.h"
#include "gateway/session/owner.h"
#include "gateway/session/watch.h"

enum { SILENCE_MS = 3000 };

unsigned session_count;

struct session *session_find(uint64_t number)
{
    LIST_EACH (struct host, host, &hosts, link)
        LIST_EACH (struct session, session, &host->sessions, in_host)
            if (session->subject.session == number)
                return session;
    return NULL;
}

static bool is_awaited(const struct session *session)
{
    return session->awaited;
}

static void close_for_client(struct session *session, const char *why)
{
    session->expelled = session->viewer->client->farewell.failed;
    session_close(session, why);
}

static void attach(struct session *session, struct viewer *viewer)
{
    static const struct client_session_ops CLIENT_OPS = {close_for_client, is_awaited};

    viewer->role = VIEWER_USER;
    viewer_attach(viewer, session);
    session->viewer = session->keyboard = viewer;
    session->device = viewer->device;
    owner_set(session, viewer->client->person);
    session->used_ms = timer_now_ms();
    memcpy(session->address, viewer->client->address, sizeof session->address);
    viewer->client->session = session;
    viewer->client->session_ops = &CLIENT_OPS;
    viewer->client->subject.session = session->subject.session;
    if (session->connected)
        timer_stop(session->timer);
    else
        timer_start(session->timer, SILENCE_MS);
}

/* Returns the viewer that there was, if any. */
static struct viewer *let_go(struct session *session)
{
    struct viewer *viewer = session->viewer;

    if (viewer) {
        share_take_keyboard(session);
        viewer_detach(viewer);
        viewer->client->session = NULL;
        viewer->cut_off = !session->hung_up;
    }
    session->viewer = session->keyboard = NULL;
    return viewer;
}

static void destroy(struct session *session)
{
    let_go(session);
    list_remove(&session->in_host);
    list_remove(&session->in_owners);
    session->host->session_count--;
    session_count--;
    history_release(&session->history);
    timer_free(session->timer);
    terminal_vacate(session->terminal);
    config_release(session->whole);
    free(session);
}

/* The user's viewer has been let go. */
static void close_for_the_rest(struct session *session)
{
    watchers_leave_session(session);
    LIST_EACH (struct viewer, viewer, &session->viewers, in_session) {
        viewer_detach(viewer);
        viewer->ops->ended(viewer, session->sentence, session->connected);
    }
    driver_of(session)->close(session);
    log_info("session_closed", &session->subject, "%s", session->sentence);
    destroy(session);
}

static void note_end(struct session *session, const char *why)
{
    session->ending = true;
    if (why != session->sentence)
        snprintf(session->sentence, sizeof session->sentence, "%s", why);
}

void session_close(struct session *session, const char *why)
{
    let_go(session);
    note_end(session, why);
    close_for_the_rest(session);
}

void session_abort(struct session *session, const char *sentence)
{
    struct viewer *viewer = session->viewer;
    bool answered = session->connected;
    char reason[SENTENCE_SIZE];

    snprintf(reason, sizeof reason, "%s", sentence);
    note_end(session, reason);
    output_finish(session);
    let_go(session);
    close_for_the_rest(session);
    if (viewer)
        viewer->ops->ended(viewer, reason, answered);
}

void session_expel(struct session *session, const char *sentence)
{
    session->expelled = true;
    session_abort(session, sentence);
}

static const char *way_out(const struct viewer *viewer)
{
    if (viewer->way_out)
        return viewer->way_out;
    return viewer->device ? "PF3 gives up." : "Ctrl+G opens the menu.";
}

static void on_timer(void *owner)
{
    struct session *session = owner;

    if (session->ending)
        session_abort(session, session->sentence);
    else if (!session->viewer && !session->awaited)
        session_close(session, "nobody came back for it");
    else if (session->viewer)
        session_notice(session, "%s has not answered yet. %s", session->config->name,
                       way_out(session->viewer));
}

static struct session *new_session(const struct client *client, struct terminal *terminal)
{
    struct session *session = calloc(1, sizeof *session);
    struct host *host = terminal->host;

    if (!session)
        return NULL;
    session->host = host;
    session->terminal = terminal;
    session->whole = config_retain(host->whole);
    session->config = host->config;
    session->began_ms = timer_now_ms();
    session->subject = (struct log_subject){.session = client->subject.session,
                                            .address = session->address,
                                            .user = session->user,
                                            .host = host->config->name,
                                            .terminal = terminal->label};
    snprintf(session->user, sizeof session->user, "%s", client->user ? client->user->name : "");
    session->timer = timer_new(on_timer, session);
    list_init(&session->in_owners);
    list_init(&session->viewers);
    history_init(&session->history);
    terminal_occupy(terminal);
    list_append(&host->sessions, &session->in_host);
    host->session_count++;
    session_count++;
    return session;
}

bool session_open(struct viewer *viewer, struct terminal *terminal)
{
    struct session *session = new_session(viewer->client, terminal);

    if (!session)
        return false;
    session->window = viewer->window;
    if (session->timer)
        attach(session, viewer);
    if (!session->timer || !driver_of(session)->open(session)) {
        destroy(session);
        return false;
    }
    session->host->counters.sessions_begun++;
    log_info("session_opened", &session->subject, "%ux%u", session->window.columns,
             session->window.rows);
    if (session->config->record && !session->device)
        session_ops.record(session);
    watchers_greet_session(session);
    return true;
}

void session_resume(struct viewer *viewer, struct session *session)
{
    struct viewer *previous = let_go(session);

    log_info("session_resumed", &viewer->client->subject, "goes on as session %" PRIu64,
             session->subject.session);
    if (previous) {
        client_renumber(previous->client);
        previous->ops->ended(previous, "This session was taken over by another login.", false);
    }
    attach(session, viewer);
}

bool session_can_linger(const struct session *session)
{
    return session->user[0] && session->person == 0 && !session->device &&
           session->host->whole->limits.linger_seconds > 0;
}

void session_detach(struct session *session)
{
    unsigned seconds = session->host->whole->limits.linger_seconds;

    if (session->ending || !session_can_linger(session)) {
        session_close(session, session->ending ? session->sentence : "the user has gone");
        return;
    }
    let_go(session);
    timer_start(session->timer, seconds * UINT64_C(1000));
    log_info("session_detached", &session->subject, "kept for %u seconds", seconds);
}

bool session_leave(struct session *session)
{
    if (!session->viewer || session->ending || !session_can_linger(session))
        return false;
    struct client *client = session->viewer->client;

    session_detach(session);
    client_dismiss(client, false, "Detached. Log in to %s within %u seconds to resume.",
                   session->config->name, session->host->whole->limits.linger_seconds);
    return true;
}

void session_touch(struct session *session)
{
    session->used_ms = timer_now_ms();
    if (session->viewer)
        client_touch(session->viewer->client);
    else if (!session->ending)
        timer_start(session->timer, session->host->whole->limits.linger_seconds * UINT64_C(1000));
}

void session_await(struct session *session, bool awaited)
{
    if (awaited != session->awaited)
        session_touch(session);
    session->awaited = awaited;
}

void session_expect_answer(struct session *session, uint64_t delay_ms)
{
    if (session->viewer && !session->connected && !session->ending)
        timer_start(session->timer, delay_ms + SILENCE_MS);
}

void session_connected(struct session *session)
{
    if (session->connected || session->ending)
        return;
    session->connected = true;
    session->sentence[0] = '\0';
    if (session->viewer)
        timer_stop(session->timer);
    host_set_state(session->host, HOST_UP, "it answers");
}

void session_end(struct session *session, const char *format, ...)
{
    va_list arguments;

    if (session->ending)
        return;
    session->ending = true;
    va_start(arguments, format);
    vsnprintf(session->sentence, sizeof session->sentence, format, arguments);
    va_end(arguments);
    timer_start(session->timer, 0);
}

void session_end_of_stream(struct session *session, enum stream_end end, const char *detail)
{
    const char *name = session->config->name;

    session->hung_up |= end == STREAM_HUNG_UP && !session->ending;
    if (end != STREAM_HUNG_UP)
        log_warning("host_link_failed", &session->subject, "%s", detail);
    if (end == STREAM_UNRESOLVED || end == STREAM_UNREACHABLE || end == STREAM_UNTRUSTED)
        host_set_state(session->host, HOST_DOWN, detail);

    if (end == STREAM_EXHAUSTED)
        session_end(session, "The gateway is too busy to reach %s. Try again later.", name);
    else if (end == STREAM_UNRESOLVED)
        session_end(session, "%s is down: its address cannot be found.", name);
    else if (end == STREAM_UNREACHABLE)
        session_end(session, "%s is down: it does not answer.", name);
    else if (end == STREAM_UNTRUSTED)
        session_end(session, "The secure connection to %s could not be verified. (%s)", name,
                    detail);
    else if (end == STREAM_BROKEN)
        session_end(session, "The connection to %s was lost.", name);
    else
        session_end(session, "%s has hung up.", name);
}
