#include "gateway/commands/probe.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

#include "gateway/commands/greeting.h"
#include "gateway/config/telegraph.h"
#include "gateway/net/stream.h"
#include "gateway/net/timer.h"

/* SIMH may take two seconds to look at a new connection. */
enum { DIAL_MS = 10000, FIRST_WORD_MS = 3000, REST_MS = 300, AT_ONCE = 32, HEARD_MAX = 256 };

struct probe {
    struct round *round;
    const struct host_config *host;
    const struct endpoint *endpoint;
    struct stream *stream;
    struct timer *timer;
    bool connected, done, good;
    struct buf heard, verdict;
};

struct round {
    struct probe *probes;
    size_t count, started, printed;
    bool all_good;
};

static void advance(struct round *round);

static void finish(struct probe *probe)
{
    stream_close(probe->stream);
    timer_free(probe->timer);
    buf_clear(&probe->heard);
    probe->done = true;
}

static const char *cure_for(enum stream_end end)
{
    switch (end) {
    case STREAM_UNRESOLVED:
        return "Check the spelling of the name, or give its address.";
    case STREAM_UNTRUSTED:
        return "If the port has no TLS, take out \"tls\". For a certificate of its own, give "
               "\"tls\" a \"ca\", \"name\" or \"fingerprint\".";
    case STREAM_UNREACHABLE:
        return "Start the emulator, and compare the address with its configuration. If it runs "
               "elsewhere, look at the firewall.";
    default:
        return "See whether its lines are all taken, and whether the port wants \"tls\": true.";
    }
}

static void conclude(struct probe *probe, enum stream_end end, const char *detail)
{
    bool stays_silent = probe->connected && end == STREAM_UNREACHABLE;

    if (stays_silent || buf_len(&probe->heard) > 0)
        probe->good = greeting_judge(probe->host, buf_span(&probe->heard), &probe->verdict);
    else
        buf_printf(&probe->verdict, "%s. %s",
                   probe->connected ? "it hung up without a word" : detail, cure_for(end));
    finish(probe);
    advance(probe->round);
}

static void on_ready(void *owner)
{
    struct probe *probe = owner;

    probe->connected = true;
    timer_start(probe->timer, FIRST_WORD_MS);
}

static void on_data(void *owner, struct span bytes)
{
    struct probe *probe = owner;

    if (buf_len(&probe->heard) == 0)
        timer_start(probe->timer, REST_MS);
    buf_append(&probe->heard, span_split(&bytes, buf_room(&probe->heard)));
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    conclude(owner, end, detail);
}

static void on_time(void *owner)
{
    struct probe *probe = owner;

    conclude(probe, STREAM_UNREACHABLE,
             probe->host->tls ? "no answer, or none in TLS" : "no answer");
}

static void start(struct probe *probe)
{
    static const struct stream_events EVENTS = {
        .ready = on_ready, .data = on_data, .ended = on_ended};
    const struct host_config *host = probe->host;

    if (!probe->endpoint) {
        probe->good = true;
        buf_printf(&probe->verdict, "not dialled, since %s.",
                   host->listens ? "it dials in" : "it is on a serial line");
        finish(probe);
        return;
    }
    probe->timer = timer_new(on_time, probe);
    probe->stream = probe->timer ? stream_dial(probe->endpoint, host->tls, &EVENTS, probe) : NULL;
    if (probe->stream) {
        timer_start(probe->timer, DIAL_MS);
        return;
    }
    buf_append_text(&probe->verdict, "out of memory.");
    finish(probe);
}

static void print(struct probe *probe)
{
    const struct endpoint *endpoint = probe->endpoint;

    printf("  %-7s%s", !endpoint ? "" : probe->good ? "ok" : "FAILED", probe->host->name);
    if (endpoint)
        printf(strchr(endpoint->host, ':') ? " at [%s]:%u" : " at %s:%u", endpoint->host,
               endpoint->port);
    printf(": %.*s\n", (int)buf_len(&probe->verdict), (const char *)buf_span(&probe->verdict).data);
    fflush(stdout);
    buf_clear(&probe->verdict);
}

/* Of two calls that come at once, Hercules 3.13 may greet only one. So a port gets one at a time.
 */
static bool may_start_next(const struct round *round)
{
    if (round->started == MIN_OF(round->count, round->printed + AT_ONCE))
        return false;
    const struct endpoint *next = round->probes[round->started].endpoint;

    for (size_t i = round->printed; next && i < round->started; i++)
        if (!round->probes[i].done && round->probes[i].endpoint->port == next->port)
            return false;
    return true;
}

/* Verdicts are printed in the order of the file. */
static void advance(struct round *round)
{
    while (round->printed < round->count) {
        struct probe *next = &round->probes[round->printed];

        if (may_start_next(round)) {
            start(&round->probes[round->started++]);
        } else if (next->done) {
            print(next);
            round->all_good &= next->good;
            round->printed++;
        } else {
            return;
        }
    }
}

static void add(struct round *round, const struct host_config *host,
                const struct endpoint *endpoint)
{
    round->probes[round->count++] = (struct probe){.round = round,
                                                   .host = host,
                                                   .endpoint = endpoint,
                                                   .heard = buf_with_cap(HEARD_MAX),
                                                   .verdict = buf_with_cap(8 * (size_t)HEARD_MAX)};
}

static void add_host(struct round *round, const struct host_config *host)
{
    if (host->listens || host->serial.device)
        add(round, host, NULL);
    else if (host->address.port != 0)
        add(round, host, &host->address);
    for (size_t i = 0; strcmp(host->type->name, "telegraph") == 0 && i < host->row_count; i++) {
        const struct telegraph_row *row = host->rows[i].settings;

        if (row->address.port != 0)
            add(round, host, &row->address);
    }
}

bool probe_hosts(const struct config *config)
{
    struct round round = {.all_good = true};
    size_t most = 1;

    for (size_t i = 0; i < config->host_count; i++)
        most += 1 + config->hosts[i].row_count;
    round.probes = calloc(most, sizeof *round.probes);
    if (!round.probes)
        return false;
    for (size_t i = 0; i < config->host_count; i++)
        add_host(&round, &config->hosts[i]);

    signal(SIGPIPE, SIG_IGN);
    puts("\nConnections");
    advance(&round);
    while (round.printed < round.count)
        uv_run(uv_default_loop(), UV_RUN_ONCE);
    uv_run(uv_default_loop(), UV_RUN_NOWAIT);
    free(round.probes);
    return round.all_good;
}
