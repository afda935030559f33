/* A host's terminal table: which terminals there are, and which are free or blocked. */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/session/fault.h"
#include "gateway/session/internal.h"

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

bool terminals_lay_out(struct host *host)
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

void terminals_free(struct host *host)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        free_terminal(terminal);
}

struct terminal *host_find_terminal(const struct host *host, unsigned number)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (terminal->row->kind == ROW_NUMBERED && terminal->number == number)
            return terminal;
    return NULL;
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
