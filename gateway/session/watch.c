/* The watcher's side of watching: who may, and from which session to which. */
#include "gateway/session/watch.h"

#include <ctype.h>
#include <inttypes.h>
#include <openssl/crypto.h>
#include <stdio.h>

#include "gateway/login/login.h"
#include "gateway/session/internal.h"

unsigned watcher_count;

static void join(struct viewer *viewer, struct session *session)
{
    viewer_attach(viewer, session);
    session->watcher_count++;
    log_info("watch_began", &viewer->client->subject, "of session %" PRIu64 " at %s",
             session->subject.session, session->config->name);
}

static void leave(struct viewer *viewer)
{
    struct session *session = viewer->session;

    if (!session)
        return;
    viewer_detach(viewer);
    session->watcher_count--;
    log_info("watch_ended", &viewer->client->subject, "of session %" PRIu64,
             session->subject.session);
    if (session->keyboard == viewer)
        share_take_keyboard(session);
    else
        output_announce_audience(session);
}

void watcher_end(struct viewer *viewer)
{
    if (!viewer->host)
        return;
    leave(viewer);
    list_remove(&viewer->in_host);
    viewer->host = NULL;
    viewer->client->watcher = NULL;
    client_touch(viewer->client);
    watcher_count--;
}

void watcher_send_away(struct viewer *viewer, const char *sentence)
{
    watcher_end(viewer);
    viewer->ops->ended(viewer, sentence, true);
}

static const struct terminal *find_named(const struct host *host, const char *name)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (!terminal->retired && terminal_is_named(terminal, name))
            return terminal;
    return NULL;
}

bool watcher_may_follow(const struct client *client, const struct terminal *terminal)
{
    const struct row_config *row = terminal->row;
    bool listed = row->anyone_watches;

    for (size_t i = 0; client->user && i < row->watcher_count; i++)
        listed |= strcmp(row->watchers[i], client->user->name) == 0;
    return listed && row->name && !terminal->retired && access_sees(client, terminal);
}

/* Joins the row's oldest session that can be watched, or else says what there is to wait for. */
static void follow_row(struct viewer *viewer, char notice[static SENTENCE_SIZE])
{
    const char *state = "is not in use. Its next session will appear here";

    LIST_EACH (struct session, session, &viewer->host->sessions, in_host) {
        if (session->ending || !terminal_is_named(session->terminal, viewer->row_name))
            continue;
        if (session_can_be_watched(session)) {
            join(viewer, session);
            return;
        }
        state = "is in use, in a way that cannot be shown";
    }
    snprintf(notice, SENTENCE_SIZE, "%s/%s %s.", viewer->host->config->name, viewer->row_name,
             state);
}

static void move_on(struct viewer *viewer)
{
    char notice[SENTENCE_SIZE];

    follow_row(viewer, notice);
    if (viewer->session)
        output_announce_audience(viewer->session);
    viewer->ops->intermission(viewer, viewer->session ? NULL : notice);
}

void watchers_greet_session(struct session *session)
{
    LIST_EACH (struct viewer, viewer, &session->host->watchers, in_host)
        if (!viewer->session && terminal_is_named(session->terminal, viewer->row_name))
            move_on(viewer);
}

void watchers_leave_session(struct session *session)
{
    LIST_EACH (struct viewer, viewer, &session->host->watchers, in_host) {
        bool waits_here =
            !viewer->session && terminal_is_named(session->terminal, viewer->row_name);

        if (viewer->session != session && !waits_here)
            continue;
        if (viewer->row_name[0]) {
            leave(viewer);
            move_on(viewer);
        } else {
            watcher_send_away(viewer, "The session that you were watching has ended.");
        }
    }
}

void watchers_leave_host(struct host *host, const char *sentence)
{
    LIST_EACH (struct viewer, viewer, &host->watchers, in_host)
        watcher_send_away(viewer, sentence);
}

static bool may_go_on(const struct viewer *viewer)
{
    if (!viewer->row_name[0])
        return access_sees(viewer->client, viewer->session->terminal);

    const struct terminal *terminal = find_named(viewer->host, viewer->row_name);
    return terminal && watcher_may_follow(viewer->client, terminal);
}

void watchers_review(struct host *host)
{
    LIST_EACH (struct viewer, viewer, &host->watchers, in_host) {
        if (!may_go_on(viewer)) {
            client_dismiss(viewer->client, true, ACCESS_WITHDRAWN);
            watcher_send_away(viewer, ACCESS_WITHDRAWN);
        }
    }
}

static struct session *find_shared(const char *typed)
{
    char code[SHARE_CODE_SIZE] = "";

    if (strlen(typed) != sizeof code - 1)
        return NULL;
    for (size_t i = 0; typed[i]; i++)
        code[i] = (char)tolower((unsigned char)typed[i]);
    LIST_EACH (struct host, host, &hosts, link)
        LIST_EACH (struct session, session, &host->sessions, in_host)
            if (CRYPTO_memcmp(session->share_code, code, sizeof code) == 0 && !session->ending)
                return session;
    return NULL;
}

/* Makes the viewer one of the host's watchers, if there is room. */
static bool admit(struct viewer *viewer, const struct terminal *terminal,
                  char refusal[static SENTENCE_SIZE])
{
    if (terminal_is_held(terminal) || !access_has_room(viewer->client)) {
        snprintf(refusal, SENTENCE_SIZE, "%s",
                 terminal_is_held(terminal) ? "The operator has blocked this terminal."
                                            : GATEWAY_FULL);
        client_log_refusal(viewer->client, "session_refused", "%s", refusal);
        return false;
    }
    viewer->role = VIEWER_WATCHER;
    viewer->host = terminal->host;
    viewer->row_name[0] = '\0';
    viewer->client->watcher = viewer;
    list_append(&terminal->host->watchers, &viewer->in_host);
    watcher_count++;
    return true;
}

/* A right code for a host that is closed to the client looks like a wrong one. */
static bool begin_by_code(struct viewer *viewer, const char *code,
                          char refusal[static SENTENCE_SIZE])
{
    struct session *session = find_shared(code);

    if (!session || !access_sees(viewer->client, session->terminal)) {
        snprintf(refusal, SENTENCE_SIZE, "No session is being shared with you under that code.");
        login_guessed_wrong(viewer->client, "wrong code for watching");
        return false;
    }
    if (!admit(viewer, session->terminal, refusal))
        return false;
    join(viewer, session);
    return true;
}

static bool begin_at_row(struct viewer *viewer, const char *target,
                         char sentence[static SENTENCE_SIZE])
{
    char host_name[CLIENT_NAME_SIZE];
    const char *name = target_split(target, host_name);
    const struct host *host = host_find(host_name);
    const struct terminal *terminal = host ? find_named(host, name) : NULL;

    if (!terminal || !watcher_may_follow(viewer->client, terminal)) {
        snprintf(sentence, SENTENCE_SIZE,
                 "Watching \"%.70s\" is refused: no such terminal is open to you.", target);
        client_log_refusal(viewer->client, "access_refused", "asked to watch %s",
                           terminal ? target : "an unknown terminal");
        return false;
    }
    if (!admit(viewer, terminal, sentence))
        return false;
    snprintf(viewer->row_name, sizeof viewer->row_name, "%s", terminal->row->name);
    log_info("watching", &viewer->client->subject, "%s/%s", host->config->name, viewer->row_name);
    follow_row(viewer, sentence);
    return true;
}

bool watcher_begin(struct viewer *viewer, const char *what, char sentence[static SENTENCE_SIZE])
{
    if (viewer->client->leaving) {
        snprintf(sentence, SENTENCE_SIZE, ACCESS_WITHDRAWN);
        return false;
    }
    if (!(strchr(what, '/') ? begin_at_row : begin_by_code)(viewer, what, sentence))
        return false;
    if (viewer->session)
        output_announce_audience(viewer->session);
    return true;
}
