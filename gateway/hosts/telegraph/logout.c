#include "gateway/hosts/telegraph/logout.h"

#include "gateway/hosts/script/owed.h"
#include "protocols/telegraph/transcript.h"

static void set_owed(const struct terminal *terminal, bool owed)
{
    const struct exchange *exchange = terminal->host->shared;

    if (owed_count(exchange->owed, terminal->label) != owed)
        owed_set(exchange->owed, terminal->label, owed);
}

void logout_owe(const struct line *line, bool owed)
{
    set_owed(line->session->terminal, owed && telegraph_has_logout(line->logins));
}

static void take_terminal(struct line_logout *logout, struct terminal *terminal,
                          struct config *whole)
{
    struct exchange *exchange = terminal->host->shared;

    logout->terminal = terminal;
    logout->logins = telegraph_logins_of(logout->host->settings, logout->row);
    logout->has_deadline |= logout->logins->scripts.logout != NULL;
    logout->whole = config_retain(whole);
    logout->subject.host = logout->host->name;
    logout->subject.terminal = terminal->label;
    list_append(&exchange->logouts, &logout->link);
    terminal_occupy(terminal);
}

void logout_after_session(struct line_logout *logout, struct line *line)
{
    logout->host = line->session->config;
    logout->row = line->row;
    logout->subject.session = line->session->subject.session;
    logout->transcript = line->transcript;
    line->transcript = buf_with_cap(TRANSCRIPT_MAX);
    take_terminal(logout, line->session->terminal, line->session->whole);
}

void logout_after_restart(struct line_logout *logout, struct terminal *terminal)
{
    logout->host = terminal->host->config;
    logout->row = terminal->row->settings;
    logout->transcript = buf_with_cap(TRANSCRIPT_MAX);
    take_terminal(logout, terminal, terminal->host->whole);
}

static void set_running(struct line_logout *logout, bool running)
{
    if (logout->has_deadline && running != logout->running)
        (running ? host_logout_began : host_logout_ended)(logout->terminal->host);
    logout->running = running;
    if (!running) {
        script_run_free(logout->run);
        logout->run = NULL;
    }
}

void logout_put_off(struct line_logout *logout)
{
    struct terminal *terminal = logout->terminal;
    struct config *whole = logout->whole;

    set_running(logout, false);
    list_remove(&logout->link);
    buf_clear(&logout->transcript);
    logout->ops->free(logout);
    terminal_vacate(terminal);
    config_release(whole);
}

void logout_finish(struct line_logout *logout, const char *failure)
{
    if (failure)
        log_error("logout_failed", &logout->subject, "%s", failure);
    else
        log_info("logout_done", &logout->subject, "the terminal is free");
    logout->failed = failure && logout->logins->scripts.logout;
    if (logout->failed)
        terminal_fault(logout->terminal, failure);
    else
        set_owed(logout->terminal, false);
    if (logout->failed && logout->keeps_line) {
        set_running(logout, false);
        logout->ops->follow(logout, false);
    } else {
        logout_put_off(logout);
    }
}

static const char *apply(void *owner, const struct script_rule *rule)
{
    struct line_logout *logout = owner;

    buf_clear(&logout->transcript);
    logout->ops->apply(logout, rule);
    return NULL;
}

static void on_script_ended(void *owner, const char *failure)
{
    logout_finish(owner, failure);
}

/* After a session, the first step goes by what the host has said since the user's last line. */
static bool start_script(struct line_logout *logout, const struct script *script)
{
    static const struct script_events EVENTS = {.apply = apply, .ended = on_script_ended};

    logout->run = script_run_start(script, &EVENTS, logout);
    if (logout->run && (logout->subject.session != 0 || buf_len(&logout->transcript) > 0))
        script_run_output(logout->run,
                          transcript_for_first_step(&logout->transcript, script->until));
    return logout->run != NULL;
}

void logout_follow_block(struct line_logout *logout)
{
    const struct script *script = logout->logins->scripts.logout;
    bool running = !terminal_is_held(logout->terminal);

    if (logout->failed && !terminal_is_blocked(logout->terminal)) {
        set_owed(logout->terminal, false);
        logout_put_off(logout);
        return;
    }
    if (logout->failed || running == logout->running)
        return;
    set_running(logout, running);
    if (running && script && !start_script(logout, script))
        logout_finish(logout, "out of memory");
    else
        logout->ops->follow(logout, running);
}

void logout_allow_rest(struct line_logout *logout, uint64_t delay_ms)
{
    if (logout->run && !logout->rested)
        script_run_postpone(logout->run, delay_ms);
    logout->rested = true;
}

void logout_hear(struct line_logout *logout, const struct charset *charset, struct span output)
{
    if (!logout->logins->scripts.logout)
        return;
    transcript_append(&logout->transcript, charset, output);
    if (logout->run)
        line_feed_script(logout->run, charset, output);
}

void logouts_follow_block(struct exchange *exchange)
{
    LIST_EACH (struct line_logout, logout, &exchange->logouts, link)
        logout_follow_block(logout);
}

void logouts_put_off(struct exchange *exchange)
{
    LIST_EACH (struct line_logout, logout, &exchange->logouts, link)
        logout_put_off(logout);
}
