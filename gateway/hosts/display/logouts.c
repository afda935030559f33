#include "gateway/hosts/display/logouts.h"

#include <stdio.h>
#include <strings.h>

const struct scripts *terminal_scripts(const struct terminal *terminal)
{
    return display_scripts_of(config_find_host(terminal->config, terminal->host->config->name),
                              terminal->row);
}

/* A group may stand in several rows. A fault counts as an occupant, since it keeps the debt. */
static unsigned count_debtors(const struct terminal *terminal)
{
    unsigned count = 0;

    if (terminal->row->kind != ROW_SHARED)
        return terminal->occupants + (terminal->fault != NULL);
    LIST_EACH (struct terminal, other, &terminal->host->terminals, link)
        if (strcasecmp(other->label, terminal->label) == 0)
            count += other->occupants + (other->fault != NULL);
    return count;
}

void logouts_note(struct owed *owed, const struct terminal *terminal)
{
    unsigned count = terminal->row->kind == ROW_SHARED ? count_debtors(terminal) : 1;

    owed_set(owed, terminal->label, MAX_OF(count, owed_count(owed, terminal->label)));
}

void logouts_strike_off(struct owed *owed, const struct terminal *terminal)
{
    if (owed_count(owed, terminal->label) > 0 &&
        (terminal->row->kind != ROW_SHARED || count_debtors(terminal) == 1))
        owed_set(owed, terminal->label, 0);
}

void logouts_conclude(struct owed *owed, struct terminal *terminal,
                      const struct log_subject *subject, const char *failure)
{
    char why[SENTENCE_SIZE];

    if (!failure) {
        log_info("logout_done", subject, "the terminal is free");
        logouts_strike_off(owed, terminal);
        return;
    }
    log_error("logout_failed", subject, "%s", failure);
    snprintf(why, sizeof why, "the logout failed: %s", failure);
    terminal_fault(terminal, why);
}

static bool is_forsaken(const struct owed *owed, const struct terminal *terminal)
{
    return owed_count(owed, terminal->label) > 0 && count_debtors(terminal) == 0;
}

void logouts_configure(struct owed *owed, struct host *host,
                       void (*recover)(struct terminal *terminal))
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link) {
        if (!terminal_scripts(terminal)->logout)
            continue;
        owed_reserve(owed);
        if (is_forsaken(owed, terminal))
            for (unsigned left = owed_count(owed, terminal->label); left > 0; left--)
                recover(terminal);
        else if (terminal->occupants > 0)
            logouts_note(owed, terminal);
    }
}

void logouts_follow_unblock(struct owed *owed, const struct host *host)
{
    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (is_forsaken(owed, terminal))
            owed_set(owed, terminal->label, 0);
}
