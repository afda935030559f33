/* Label values need no escaping: they are fixed words, addresses, or the names that config.h
 * allows. */
#include "gateway/service/metrics.h"

#include <inttypes.h>

#include "gateway/clients/listener.h"
#include "gateway/login/login.h"
#include "gateway/service/reload.h"
#include "gateway/session/viewer.h"

/* The figures of one host. */
enum figure {
    UP,
    BLOCKED,
    ATTACHED,
    DETACHED,
    WATCHERS,
    BEGUN,
    FREE,
    BUSY,
    CLOSED,
    TO_USERS,
    FROM_USERS,
    RING_USED,
    RING_SIZE,
    ERRORS,
    RETRIES,
    REJECTS,
    FIGURE_COUNT
};

/* A row without `help` belongs to the metric of the row above. */
static const struct series {
    const char *name, *labels, *help;
} SERIES[FIGURE_COUNT] = {
    [UP] = {"host_up", "", "0 if the last attempt to reach the host failed, else 1."},
    [BLOCKED] = {"host_blocked", "", "1 if the operator has blocked the host."},
    [ATTACHED] = {"sessions", ",state=\"attached\"", "Sessions that are open."},
    [DETACHED] = {"sessions", ",state=\"detached\"", NULL},
    [WATCHERS] = {"watchers", "", "People who watch a session."},
    [BEGUN] = {"sessions_begun_total", "", "Sessions that have begun."},
    [FREE] = {"terminals", ",state=\"free\"", "Terminals in the host's table."},
    [BUSY] = {"terminals", ",state=\"busy\"", NULL},
    [CLOSED] = {"terminals", ",state=\"blocked\"", NULL},
    [TO_USERS] = {"session_bytes_total", ",direction=\"to_users\"", "Bytes of sessions."},
    [FROM_USERS] = {"session_bytes_total", ",direction=\"from_users\"", NULL},
    [RING_USED] = {"ring_used_bytes", "", "Output that waits in the host's ring."},
    [RING_SIZE] = {"ring_size_bytes", "", "The size of the host's ring, or 0 without one."},
    [ERRORS] = {"line_errors_total", "", "Faulty frames on the host's line."},
    [RETRIES] = {"line_retries_total", "", "Frames that were sent again."},
    [REJECTS] = {"line_rejects_total", "", "Writes of the host that were rejected."},
};

static uint64_t count_attached(const struct host *host)
{
    uint64_t count = 0;

    LIST_EACH (struct session, session, &host->sessions, in_host)
        count += session_is_attached(session);
    return count;
}

static uint64_t count_watchers(const struct host *host)
{
    uint64_t count = 0;

    LIST_EACH (struct session, session, &host->sessions, in_host)
        count += session->watcher_count;
    return count;
}

static enum figure terminal_figure(const struct terminal *terminal)
{
    if (terminal_is_blocked(terminal))
        return CLOSED;
    return terminal_is_free(terminal) ? FREE : BUSY;
}

static uint64_t count_terminals(const struct host *host, enum figure figure)
{
    uint64_t count = 0;

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        count += terminal_figure(terminal) == figure;
    return count;
}

static uint64_t figure_of(const struct host *host, enum figure figure)
{
    const struct host_counters *counters = &host->counters;
    const uint64_t kept[FIGURE_COUNT] = {
        [UP] = host->state != HOST_DOWN,
        [BLOCKED] = host->blocked,
        [BEGUN] = counters->sessions_begun,
        [TO_USERS] = counters->bytes_to_users,
        [FROM_USERS] = counters->bytes_from_users,
        [RING_USED] = counters->ring_used,
        [RING_SIZE] = counters->ring_size,
        [ERRORS] = counters->errors,
        [RETRIES] = counters->retries,
        [REJECTS] = counters->rejects,
    };

    if (figure == ATTACHED)
        return count_attached(host);
    if (figure == DETACHED)
        return host->session_count - count_attached(host);
    if (figure == WATCHERS)
        return count_watchers(host);
    if (figure == FREE || figure == BUSY || figure == CLOSED)
        return count_terminals(host, figure);
    return kept[figure];
}

/* By Prometheus's convention, the name tells a counter from a gauge. */
static void introduce(struct buf *out, const char *name, const char *help)
{
    buf_printf(out, "# HELP termgate_%s %s\n# TYPE termgate_%s %s\n", name, help, name,
               strstr(name, "_total") ? "counter" : "gauge");
}

static void append_hosts(struct buf *out)
{
    for (enum figure figure = 0; figure < FIGURE_COUNT; figure++) {
        const struct series *series = &SERIES[figure];

        if (series->help)
            introduce(out, series->name, series->help);
        LIST_EACH (struct host, host, &hosts, link)
            buf_printf(out, "termgate_%s{host=\"%s\",type=\"%s\"%s} %" PRIu64 "\n", series->name,
                       host->config->name, host->config->type->name, series->labels,
                       figure_of(host, figure));
    }
}

static void append_connections(struct buf *out)
{
    unsigned counts[LISTENER_PROTOCOL_COUNT] = {0};

    LIST_EACH (struct client, client, &clients, link)
        counts[client->listener->protocol]++;
    introduce(out, "connections", "Clients at the login, at the menu or in a session.");
    for (enum listener_protocol protocol = 0; protocol < COUNT_OF(counts); protocol++)
        buf_printf(out, "termgate_connections{protocol=\"%s\"} %u\n",
                   listener_protocol_name(protocol), counts[protocol]);
}

static void append_logins(struct buf *out)
{
    introduce(out, "logins_total", "Attempts to log in.");
    buf_printf(out,
               "termgate_logins_total{result=\"succeeded\"} %" PRIu64 "\n"
               "termgate_logins_total{result=\"failed\"} %" PRIu64 "\n",
               login_counters.succeeded, login_counters.failed);
}

static void append_certificates(struct buf *out, const struct config *config)
{
    char address[ADDRESS_TEXT_SIZE];

    introduce(out, "certificate_expiry_timestamp_seconds",
              "When a listener's certificate expires.");
    for (size_t i = 0; config && i < config->listener_count; i++) {
        const struct listener_config *listener = &config->listeners[i];
        long long expiry = listeners_expiry(listener);

        if (expiry != 0)
            buf_printf(out, "termgate_certificate_expiry_timestamp_seconds{listener=\"%s\"} %lld\n",
                       address_format(&listener->address, address), expiry);
    }
}

static void append_log(struct buf *out)
{
    introduce(out, "log_lines_lost_total", "Lines that could not be written to the log.");
    buf_printf(out, "termgate_log_lines_lost_total %" PRIu64 "\n", log_lines_lost());
}

bool metrics_append(struct buf *out)
{
    append_connections(out);
    append_logins(out);
    append_hosts(out);
    append_certificates(out, reload_current());
    append_log(out);
    return !buf_failed(out);
}
