#include "gateway/service/status.h"

#include <jansson.h>

#include "gateway/net/timer.h"
#include "gateway/service/sandbox.h"
#include "gateway/session/fault.h"
#include "gateway/session/viewer.h"

static const char *unless_empty(const char *text)
{
    return text[0] ? text : NULL;
}

static json_int_t seconds_since(uint64_t ms)
{
    return (json_int_t)((timer_now_ms() - ms) / 1000);
}

/* Returns `array`, or NULL if either was lost for want of memory. Takes `item` over. */
static json_t *append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static const char *terminal_state(const struct terminal *terminal)
{
    if (terminal_is_blocked(terminal))
        return "blocked";
    return terminal_is_free(terminal) ? "free" : "busy";
}

static json_t *describe_terminal(const struct terminal *terminal)
{
    return json_pack("{s:s?, s:s?, s:s, s:s*}", "terminal", unless_empty(terminal->label), "name",
                     terminal->row->name, "state", terminal_state(terminal), "reason",
                     terminal->fault ? fault_reason(terminal->fault) : NULL);
}

static json_t *describe_host(const struct host *host)
{
    json_t *terminals = json_array();

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        terminals = append(terminals, describe_terminal(terminal));
    return json_pack("{s:s, s:s, s:s, s:s, s:i, s:o}", "name", host->config->name, "type",
                     host->config->type->name, "description", host->config->description, "state",
                     host_state_name(host), "sessions", (int)host->session_count, "terminals",
                     terminals);
}

static const char *session_state(const struct client *client, const struct session *session)
{
    if (session)
        return session_is_attached(session) ? "attached" : "detached";
    if (!client->admitted)
        return "login";
    if (client->watcher)
        return "watching";
    return client->runs_command ? "command" : "menu";
}

/* Either may be NULL: a client need not have a session, and a detached session has no client. */
static json_t *describe_session(const struct client *client, const struct session *session)
{
    const struct log_subject *subject = session ? &session->subject : &client->subject;

    return json_pack("{s:I, s:s?, s:s, s:s?, s:s, s:s?, s:s?, s:I, s:I}", "id",
                     (json_int_t)subject->session, "user",
                     session || client->admitted ? unless_empty(subject->user) : NULL, "address",
                     subject->address, "listener",
                     client ? listener_protocol_name(client->listener->protocol) : NULL, "state",
                     session_state(client, session), "host", subject->host, "terminal",
                     session ? unless_empty(subject->terminal) : NULL, "seconds",
                     seconds_since(session ? session->began_ms : client->arrived_ms),
                     "idle_seconds", seconds_since(client ? client->active_ms : session->used_ms));
}

/* Its host and terminal are those that it looks at. */
static json_t *describe_watcher(const struct viewer *viewer)
{
    const struct session *session = viewer->session;
    json_t *row = describe_session(viewer->client, NULL);
    json_t *more =
        json_pack("{s:s, s:s?, s:o?, s:b}", "host", viewer->host->config->name, "terminal",
                  unless_empty(session ? session->terminal->label : viewer->row_name), "watching",
                  session ? json_integer((json_int_t)session->subject.session) : NULL, "keyboard",
                  session && session->keyboard == viewer);

    if (json_object_update_new(row, more) == 0)
        return row;
    json_decref(row);
    return NULL;
}

static json_t *describe_sandbox(void)
{
    struct sandbox_state state = sandbox_state();

    return json_pack("{s:b, s:b, s:b}", "no_new_privileges", state.no_new_privileges, "seccomp",
                     state.seccomp, "landlock", state.landlock);
}

static int append_text(const char *text, size_t len, void *out)
{
    return buf_append(out, span_of(text, len)) ? 0 : -1;
}

bool status_append_json(struct buf *out)
{
    json_t *host_list = json_array(), *sessions = json_array();

    LIST_EACH (struct host, host, &hosts, link) {
        host_list = append(host_list, describe_host(host));
        LIST_EACH (struct session, session, &host->sessions, in_host)
            sessions =
                append(sessions,
                       describe_session(session->viewer ? session->viewer->client : NULL, session));
    }
    LIST_EACH (struct client, client, &clients, link)
        if (!client->session && !client->leaving)
            sessions = append(sessions, client->watcher ? describe_watcher(client->watcher)
                                                        : describe_session(client, NULL));

    json_t *status = json_pack("{s:o, s:o, s:o, s:s}", "hosts", host_list, "sessions", sessions,
                               "sandbox", describe_sandbox(), "sandbox_summary", sandbox_summary());
    bool appended = status && json_dump_callback(status, append_text, out, JSON_COMPACT) == 0;
    json_decref(status);
    return appended;
}
