#include "gateway/session/host.h"

#include <stdio.h>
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

static bool same_name(const char *a, const char *b)
{
    return a && b ? strcasecmp(a, b) == 0 : a == b;
}

static void free_terminal(struct terminal *terminal)
{
    list_remove(&terminal->link);
    config_release(terminal->config);
    free(terminal);
}

void terminal_occupy(struct terminal *terminal)
{
    terminal->occupants++;
}

void terminal_vacate(struct terminal *terminal)
{
    if (--terminal->occupants == 0 && terminal->retired)
        free_terminal(terminal);
}

bool terminal_is_named(const struct terminal *terminal, const char *name)
{
    return same_name(terminal->row->name, name);
}

bool terminal_is_held(const struct terminal *terminal)
{
    return terminal->blocked || terminal->host->blocked;
}

bool terminal_is_blocked(const struct terminal *terminal)
{
    return terminal_is_held(terminal) || terminal->fault;
}

void terminal_fault(struct terminal *terminal, const char *why)
{
    const char *host = terminal->host->config->name;

    log_error("terminal_blocked", &(struct log_subject){.host = host, .terminal = terminal->label},
              "%s; it is blocked until 'termgate unblock'", why);
    if (!terminal->fault)
        terminal->fault = fault_raise(terminal, why);
    terminal->blocked |= !terminal->fault;
}

bool terminal_is_free(const struct terminal *terminal)
{
    return (terminal->occupants == 0 || terminal->row->kind == ROW_SHARED) && !terminal->retired &&
           !terminal_is_blocked(terminal);
}

/* Whether a terminal of the old table is the one that `row` and `label` describe. */
static bool continues(const struct terminal *old, const struct row_config *row, const char *label)
{
    return old->row->kind == row->kind && strcasecmp(old->label, label) == 0 &&
           (row->kind != ROW_SHARED || terminal_is_named(old, row->name));
}

static struct terminal *reuse_or_make(struct list *old, const struct row_config *row,
                                      const char *label)
{
    LIST_EACH (struct terminal, terminal, old, link) {
        if (continues(terminal, row, label)) {
            list_remove(&terminal->link);
            config_release(terminal->config);
            return terminal;
        }
    }
    return calloc(1, sizeof(struct terminal));
}

static bool add_terminal(struct host *host, struct list *old, const struct row_config *row,
                         unsigned number)
{
    int digits = host->config->type->number_digits;
    char label[CONFIG_NAME_SIZE];

    if (row->kind == ROW_NUMBERED)
        snprintf(label, sizeof label, digits > 0 ? "%0*X" : "%0*u", digits, number);
    else
        snprintf(label, sizeof label, "%s", row->label ? row->label : "");

    struct terminal *terminal = reuse_or_make(old, row, label);
    if (!terminal)
        return false;
    terminal->host = host;
    terminal->config = config_retain(host->whole);
    terminal->row = row;
    terminal->number = number;
    terminal->retired = false;
    memcpy(terminal->label, label, sizeof label);
    terminal->fault = fault_find(terminal);
    list_append(&host->terminals, &terminal->link);
    return true;
}

static void retire(struct terminal *terminal)
{
    terminal->retired = true;
    list_remove(&terminal->link);
    if (terminal->occupants > 0)
        list_append(&terminal->host->terminals, &terminal->link);
    else
        free_terminal(terminal);
}

static bool lay_out_terminals(struct host *host)
{
    struct list old;
    bool complete = true;

    list_init(&old);
    list_move_all(&old, &host->terminals);
    for (size_t i = 0; i < host->config->row_count; i++) {
        const struct row_config *row = &host->config->rows[i];
        unsigned last = row->kind == ROW_NUMBERED ? row->last : row->first;

        for (unsigned number = row->first; number <= last; number++)
            complete &= add_terminal(host, &old, row, number);
    }
    LIST_EACH (struct terminal, terminal, &old, link)
        retire(terminal);
    return complete;
}

static void free_host(struct host *host)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        free_terminal(terminal);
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

static void withdraw_host(struct host *host, const char *reason)
{
    watchers_leave_host(host, reason);
    LIST_EACH (struct session, session, &host->sessions, in_host)
        session_abort(session, reason);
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
        if (same_name(host->config->name, config->name) && host->config->type == config->type) {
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
    if (host->stop_timer && lay_out_terminals(host) &&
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

    bool complete = lay_out_terminals(host);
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
            withdraw_host(host, "This host has been withdrawn.");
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
        withdraw_host(host, "The gateway is shutting down.");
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

struct terminal *host_find_terminal(const struct host *host, unsigned number)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (terminal->row->kind == ROW_NUMBERED && terminal->number == number)
            return terminal;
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

bool host_block(struct host *host, const char *name, bool blocked)
{
    bool found = !name;

    if (!name)
        host->blocked = blocked;
    LIST_EACH (struct terminal, terminal, &host->terminals, link) {
        bool named =
            name && (terminal_is_named(terminal, name) || same_name(name, terminal->label));

        /* Unblocking a host unblocks all of it. */
        found |= named;
        if (!named && (name || blocked))
            continue;
        terminal->blocked = blocked;
        if (!blocked) {
            fault_clear(terminal->fault);
            terminal->fault = NULL;
        }
    }
    LIST_EACH (struct session, session, &host->sessions, in_host)
        session_follow_block(session);
    if (host->driver->block_changed)
        host->driver->block_changed(host);
    return found;
}
