/*
 * A host cannot see a user come or go, and a site speaks only when it is polled. So a script starts
 * at a POLL, goes by what the host last wrote there, and starts over after a block or a fall of the
 * line.
 */
#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/hosts/script/script_run.h"
#include "gateway/net/timer.h"

/* So long a gateway that stops waits for the host to take the next line of a logout. */
enum { PATIENCE_MS = 2000 };

static const struct script *logon_of(const struct site *site, const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal->row->settings;

    return row->has_logon ? row->logon : site->concentrator->settings->logon;
}

static const struct mode4a_logout *logout_of(const struct site *site,
                                             const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal->row->settings;

    return row->has_logout ? &row->logout : &site->concentrator->settings->logout;
}

static void keep_host(struct site *site, bool keep)
{
    timer_stop(site->login.patience);
    if (keep == site->login.keeps_host)
        return;
    site->login.keeps_host = keep;
    (keep ? host_logout_began : host_logout_ended)(site->concentrator->host);
}

static void on_impatient(void *owner)
{
    keep_host(owner, false);
}

static void keep_host_briefly(struct site *site)
{
    keep_host(site, true);
    timer_start(site->login.patience, PATIENCE_MS);
}

bool site_login_init(struct site *site)
{
    site->login.patience = timer_new(on_impatient, site);
    return site->login.patience != NULL;
}

static void stop_script(struct site *site)
{
    struct site_login *login = &site->login;

    script_run_free(login->run);
    config_release(login->script_config);
    login->run = NULL;
    login->script_config = NULL;
    login->line = NULL;
}

void site_login_release(struct site *site)
{
    stop_script(site);
    timer_free(site->login.patience);
    if (site->login.held)
        terminal_vacate(site->login.held);
}

static void hold(struct site *site, struct terminal *terminal)
{
    terminal_occupy(terminal);
    site->login.held = terminal;
    site->login.lines_confirmed = 0;
}

static void end_logout(struct site *site)
{
    struct terminal *terminal = site->login.held;

    /* A reload may have cut the list short, with a line of it still under way. */
    if (site->source == FROM_LOGOUT_LIST)
        mode4a_site_withdraw(&site->protocol);
    site->login.held = NULL;
    owed_set(site->concentrator->owed, terminal->label, terminal->fault != NULL);
    terminal_vacate(terminal);
    keep_host(site, false);
}

static void end_logout_if_sent(struct site *site)
{
    const struct site_login *login = &site->login;
    const struct mode4a_logout *logout = login->held ? logout_of(site, login->held) : NULL;

    if (logout && !logout->script && !login->run && buf_len(&site->display.typed) == 0 &&
        !site->display.interrupted && login->lines_confirmed >= logout->list.count)
        end_logout(site);
}

static void on_logout_ended(void *owner, const char *failure)
{
    struct site *site = owner;
    struct terminal *terminal = site->login.held;
    const struct log_subject subject = {.host = terminal->host->config->name,
                                        .terminal = terminal->label};

    if (failure) {
        log_error("logout_failed", &subject, "%s", failure);
        terminal_fault(terminal, failure);
    } else {
        log_info("logout_done", &subject, "the site is free");
    }
    stop_script(site);
    end_logout(site);
    site_configure(site);
}

static void end_logon(struct site *site, struct span greeting)
{
    if (greeting.len > MODE4A_DATA_MAX)
        span_split(&greeting, greeting.len - MODE4A_DATA_MAX);
    while (greeting.len > 0 && greeting.data[0] == '\n')
        span_split(&greeting, 1);
    site->login.logon_due = false;
    site_display_keep(site, greeting);
    site_display_show(site);
}

static void on_logon_ended(void *owner, const char *failure)
{
    struct site *site = owner;
    struct session *session = site->display.input->session;

    if (failure) {
        log_warning("logon_failed", &session->subject, "%s", failure);
        session_end(session, "The gateway could not log on to %s.", session->config->name);
    } else {
        end_logon(site, script_run_greeting(site->login.run));
    }
    stop_script(site);
}

static const char *apply(void *owner, const struct script_rule *rule)
{
    struct site *site = owner;

    site->login.line = rule->type ? rule->type : MODE4A_ABORT;
    return NULL;
}

static void start_script(struct site *site, struct terminal *terminal, const struct script *script)
{
    static const struct script_events LOGON = {.apply = apply, .ended = on_logon_ended};
    static const struct script_events LOGOUT = {.apply = apply, .ended = on_logout_ended};
    const struct mode4a_row *row = terminal->row->settings;
    struct site_login *login = &site->login;
    bool rows_own = script == row->logon || script == row->logout.script;

    login->run = script_run_start(script, login->held ? &LOGOUT : &LOGON, site);
    if (!login->run)
        return;
    login->script_config = config_retain(rows_own ? terminal->config : terminal->host->whole);
    keep_host(site, login->held != NULL);
    script_run_output(login->run, span_of(login->prompt, login->prompt_len));
}

void site_login_configure(struct site *site, struct terminal *terminal)
{
    struct site_login *login = &site->login;
    struct owed *owed = site->concentrator->owed;

    if (!terminal)
        return;
    if (logout_of(site, terminal)->script || logout_of(site, terminal)->list.count > 0)
        owed_reserve(owed);
    if (terminal_is_blocked(terminal)) {
        stop_script(site);
        keep_host(site, false);
    }
    if (login->logon_due && !login->run && !logon_of(site, terminal))
        end_logon(site, span_of(NULL, 0));
    if (login->failed && !terminal->fault)
        owed_set(owed, terminal->label, 0);
    login->failed = terminal->fault != NULL;
    if (!site->display.input && !login->held && !login->failed &&
        owed_count(owed, terminal->label) > 0)
        hold(site, terminal);
    end_logout_if_sent(site);
}

void site_login_arrive(struct site *site, const struct terminal *terminal)
{
    site->login.logon_due = logon_of(site, terminal) != NULL;
    owed_set(site->concentrator->owed, terminal->label, 1);
}

void site_login_leave(struct site *site, struct terminal *terminal)
{
    stop_script(site);
    site->login.logon_due = false;
    hold(site, terminal);
    if (trunk_stream(site->concentrator->trunk) && !terminal_is_blocked(terminal))
        keep_host_briefly(site);
    end_logout_if_sent(site);
}

void site_login_line_fell(struct site *site)
{
    stop_script(site);
    keep_host(site, false);
    site->login.sent = false;
    site->login.lines_confirmed = site->login.prompt_len = 0;
}

const char *site_login_take_first(struct site *site, const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal->row->settings;

    if (site->login.sent || !row->login)
        return NULL;
    site->login.sent = true;
    return row->login;
}

bool site_login_is_busy(const struct site *site)
{
    return site->login.logon_due || site->login.held;
}

const char *site_login_take_line(struct site *site, struct terminal *terminal)
{
    struct site_login *login = &site->login;
    const struct mode4a_logout *logout = logout_of(site, terminal);
    const char *line = login->line;

    if (login->held && !login->run && !logout->script) {
        site->source = FROM_LOGOUT_LIST;
        return login->lines_confirmed < logout->list.count
                   ? logout->list.lines[login->lines_confirmed]
                   : NULL;
    }
    const struct script *script = login->held ? logout->script : logon_of(site, terminal);

    if (!login->run && script && (login->held || !site->display.input->session->ending))
        start_script(site, terminal, script);
    site->source = FROM_GATEWAY;
    login->line = NULL;
    return line;
}

void site_login_line_sent(struct site *site)
{
    site->login.prompt_len = 0;
    if (site->login.held && !site->login.run)
        keep_host_briefly(site);
}

void site_login_confirm(struct site *site)
{
    site->login.lines_confirmed += site->source == FROM_LOGOUT_LIST;
    end_logout_if_sent(site);
}

void site_login_hear(struct site *site, struct span text)
{
    struct site_login *login = &site->login;

    /* What comes before a script's line has gone is no answer to it. */
    if (login->run && !login->line)
        script_run_output(login->run, text);
    if (text.len > sizeof login->prompt)
        span_split(&text, text.len - sizeof login->prompt);
    size_t kept = MIN_OF(login->prompt_len, sizeof login->prompt - text.len);

    memmove(login->prompt, login->prompt + login->prompt_len - kept, kept);
    if (text.len > 0)
        memcpy(login->prompt + kept, text.data, text.len);
    login->prompt_len = kept + text.len;
}
