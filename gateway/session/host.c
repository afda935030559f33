#include "gateway/session/host.h"

#include <stdlib.h>
#include <strings.h>

#include "gateway/log/log.h"
#include "gateway/log/trace.h"
#include "gateway/net/timer.h"
#include "gateway/session/fault.h"
#include "gateway/session/internal.h"

struct list hosts = LIST_EMPTY_AT(hosts);

/* They take no users, and wait for their logouts. */
static struct list withdrawn = LIST_EMPTY_AT(withdrawn);
static void (*all_stopped)(void);

static void free_host(struct host *host)
{
    terminals_free(host);
    list_remove(&host->link);
    timer_free(host->stop_timer);
    config_release(host->whole);
    free(host);
}

static void stop_host(void *owner)
{
    struct host *host = owner;

    if (!host->withdrawn || host->logouts > 0)
        return;
    if (host->driver->stop)
        host->driver->stop(host);
    free_host(host);
    if (all_stopped && list_is_empty(&withdrawn))
        all_stopped();
}

static void withdraw_host(struct host *host, void (*end)(struct session *, const char *),
                          const char *reason)
{
    watchers_leave_host(host, reason);
    LIST_EACH (struct session, session, &host->sessions, in_host)
        end(session, reason);
    trace_end(&host->trace);
    host->withdrawn = true;
    list_remove(&host->link);
    list_append(&withdrawn, &host->link);
    stop_host(host);
}

void host_logout_began(struct host *host)
{
    host->logouts++;
}

void host_logout_ended(struct host *host)
{
    if (--host->logouts == 0 && host->withdrawn)
        timer_start(host->stop_timer, 0);
}

/* A host that comes back before its logouts have run still knows which terminals they hold. */
static struct host *find_to_continue(const struct host_config *config)
{
    LIST_EACH (struct host, host, &withdrawn, link) {
        if (strcasecmp(host->config->name, config->name) == 0 &&
            host->config->type == config->type) {
            host->withdrawn = false;
            return host;
        }
    }
    return host_find(config->name);
}

static bool start_host(struct config *whole, const struct host_config *config)
{
    struct host *host = calloc(1, sizeof *host);

    if (!host)
        return false;
    host->whole = config_retain(whole);
    host->config = config;
    host->driver = config->type->driver;
    list_init(&host->terminals);
    host->stop_timer = timer_new(stop_host, host);
    list_init(&host->sessions);
    list_init(&host->watchers);
    list_init(&host->trace.tracers);
    list_append(&hosts, &host->link);
    if (host->stop_timer && terminals_lay_out(host) &&
        (!host->driver->start || host->driver->start(host)))
        return true;
    free_host(host);
    return false;
}

static bool change_host(struct host *host, struct config *whole, const struct host_config *config)
{
    struct config *old_whole = host->whole;
    const struct host_config *old = host->config;

    host->whole = config_retain(whole);
    host->config = config;
    list_remove(&host->link);
    list_append(&hosts, &host->link);

    bool complete = terminals_lay_out(host);
    if (host->driver->reconfigure)
        host->driver->reconfigure(host, old);
    config_release(old_whole);
    return complete;
}

bool hosts_configure(struct config *config)
{
    bool all_running = true;

    faults_load(config->state_dir);
    LIST_EACH (struct host, host, &hosts, link) {
        const struct host_config *next = config_find_host(config, host->config->name);

        if (!next || next->type != host->config->type)
            withdraw_host(host, session_expel, "This host has been withdrawn.");
    }
    for (size_t i = 0; i < config->host_count; i++) {
        const struct host_config *next = &config->hosts[i];
        struct host *host = find_to_continue(next);

        if (host ? change_host(host, config, next) : start_host(config, next))
            continue;
        log_error("host_failed", &(struct log_subject){.host = next->name}, "could not be set up");
        all_running = false;
    }
    return all_running;
}

void hosts_stop(void)
{
    LIST_EACH (struct host, host, &hosts, link)
        withdraw_host(host, session_abort, "The gateway is shutting down.");
    faults_flush();
}

void hosts_when_stopped(void (*done)(void))
{
    if (list_is_empty(&withdrawn))
        done();
    else
        all_stopped = done;
}

struct host *host_find(const char *name)
{
    LIST_EACH (struct host, host, &hosts, link)
        if (strcasecmp(host->config->name, name) == 0)
            return host;
    return NULL;
}

void host_set_state(struct host *host, enum host_state state, const char *detail)
{
    const struct log_subject subject = {.host = host->config->name};

    if (state == host->state)
        return;
    host->state = state;
    if (state == HOST_DOWN)
        log_warning("host_down", &subject, "%s", detail);
    else if (state == HOST_UP)
        log_info("host_up", &subject, "%s", detail);
}

const char *host_state_name(const struct host *host)
{
    static const char *const NAMES[] = {"ready", "up", "down"};

    return host->blocked ? "blocked" : NAMES[host->state];
}
