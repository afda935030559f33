#include "gateway/session/session.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/viewer.h"
#include "gateway/viewers/recording/asciicast.h"

enum { SILENCE_MS = 3000 };

unsigned session_count;

static const struct host_driver *driver_of(const struct session *session)
{
    return session->device ? &session->host->driver->relay->base : session->host->driver;
}

static bool is_awaited(const struct session *session)
{
    return session->awaited;
}

static void attach(struct session *session, struct viewer *viewer)
{
    static const struct client_session_ops CLIENT_OPS = {session_close, is_awaited};

    session->viewer = viewer;
    session->window = viewer->window;
    session->device = viewer->device;
    session->used_ms = timer_now_ms();
    memcpy(session->address, viewer->client->address, sizeof session->address);
    viewer->session = session;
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

    if (viewer)
        viewer->session = viewer->client->session = NULL;
    session->viewer = NULL;
    return viewer;
}

static void destroy(struct session *session)
{
    let_go(session);
    list_remove(&session->in_host);
    session->host->session_count--;
    session_count--;
    recording_close(session->recording);
    timer_free(session->timer);
    terminal_vacate(session->terminal);
    config_release(session->whole);
    free(session);
}

void session_close(struct session *session, const char *why)
{
    let_go(session);
    session->ending = true;
    if (why != session->sentence)
        snprintf(session->sentence, sizeof session->sentence, "%s", why);
    driver_of(session)->close(session);
    log_info("session_closed", &session->subject, "%s", why);
    destroy(session);
}

void session_abort(struct session *session, const char *sentence)
{
    struct viewer *viewer = session->viewer;
    bool answered = session->connected;
    char reason[SENTENCE_SIZE];

    snprintf(reason, sizeof reason, "%s", sentence);
    session->ending = true;
    if (viewer && answered && !session->blocked && !session->device) {
        viewer->ops->ending(viewer);
        if (driver_of(session)->full_screen && driver_of(session)->invalidate)
            driver_of(session)->invalidate(session);
        session->last_write = true;
        driver_of(session)->writable(session);
    }
    session_close(session, reason);
    if (viewer)
        viewer->ops->ended(viewer, reason, answered);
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
                       session->device ? "PF3 gives up." : "Ctrl+G opens the menu.");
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
        session->recording = recording_start(session->whole->state_dir, &session->subject,
                                             session->window.columns, session->window.rows);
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
    recording_resize(session->recording, session->window.columns, session->window.rows);
}

bool session_can_linger(const struct session *session)
{
    return session->user[0] && !session->device && session->host->whole->limits.linger_seconds > 0;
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

static bool viewer_ready(const struct session *session)
{
    return session->viewer && session->viewer->ops->can_write(session->viewer);
}

bool session_can_write(const struct session *session)
{
    return session->viewer && !session->blocked && (session->last_write || viewer_ready(session));
}

void session_echo(struct session *session, struct span bytes)
{
    if (session->viewer && bytes.len > 0)
        session->viewer->ops->write(session->viewer, bytes);
}

void session_write(struct session *session, struct span bytes)
{
    session->last_write = false;
    session->host->counters.bytes_to_users += bytes.len;
    recording_output(session->recording, bytes);
    session_echo(session, bytes);
}

void session_write_record(struct session *session, const struct record *record)
{
    session->host->counters.bytes_to_users += record->data.len;
    session->viewer->ops->record(session->viewer, record);
}

static void show_notice(struct session *session)
{
    if (session->ending || !session->sentence[0] || !viewer_ready(session))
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
    if (session_can_write(session))
        driver_of(session)->writable(session);
}

static void announce_block(struct session *session)
{
    session_notice(session, "The operator has blocked this terminal. No output is lost.");
}

void session_redraw(struct session *session)
{
    struct window window = session->viewer->window;

    if (window.columns != session->window.columns || window.rows != session->window.rows)
        recording_resize(session->recording, window.columns, window.rows);
    session->window = window;
    if (driver_of(session)->invalidate)
        driver_of(session)->invalidate(session);
    if (session->blocked)
        announce_block(session);
    session_writable(session);
}

void session_follow_block(struct session *session)
{
    if (session->blocked == terminal_is_blocked(session->terminal))
        return;
    session->blocked = !session->blocked;
    if (session->blocked) {
        announce_block(session);
        return;
    }
    session_notice(session, "This terminal is no longer blocked.");
    if (session->viewer)
        session_redraw(session);
    if (session->device)
        session_want_input(session);
}

/* Whether typed input should reach the driver. What should not is dropped. */
static bool takes_input(struct session *session)
{
    session->used_ms = timer_now_ms();
    return !session->ending && !session->blocked;
}

bool session_key(struct session *session, const struct key *key)
{
    if (!takes_input(session))
        return true;
    bool taken = driver_of(session)->key(session, key);
    session->host->counters.bytes_from_users += taken;
    return taken;
}

size_t session_bytes(struct session *session, struct span typed)
{
    if (!takes_input(session))
        return typed.len;
    size_t taken = driver_of(session)->bytes(session, typed);
    session->host->counters.bytes_from_users += taken;
    return taken;
}

void session_special_key(struct session *session, size_t index)
{
    if (takes_input(session))
        driver_of(session)->send_special_key(session, index);
}

void session_keys_done(struct session *session)
{
    if (session->blocked && viewer_ready(session))
        session_echo(session, span_of_text("\a"));
    else if (driver_of(session)->keys_done)
        driver_of(session)->keys_done(session);
}

/* A record that is dropped would leave its keyboard locked, so a blocked terminal's has to wait. */
bool session_takes_records(struct session *session)
{
    return !session->blocked && session->host->driver->relay->takes_records(session);
}

void session_record(struct session *session, const struct record *record)
{
    if (!takes_input(session))
        return;
    session->host->counters.bytes_from_users += record->data.len;
    session->host->driver->relay->record(session, record);
}

void session_signal(struct session *session, enum record_signal signal)
{
    if (takes_input(session))
        session->host->driver->relay->signal(session, signal);
}

const char *session_device_name(const struct session *session)
{
    return session->host->driver->relay->device_name(session);
}

void session_want_input(struct session *session)
{
    if (session->viewer)
        session->viewer->ops->want_input(session->viewer);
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
        session_end(session, "The secure connection to %s could not be verified.", name);
    else if (end == STREAM_BROKEN)
        session_end(session, "The connection to %s was lost.", name);
    else
        session_end(session, "%s has hung up.", name);
}
