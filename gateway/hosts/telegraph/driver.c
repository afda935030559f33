#include <stdlib.h>

#include "gateway/hosts/lines/output_ring.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/hosts/telegraph/call.h"
#include "gateway/hosts/telegraph/dialled.h"
#include "gateway/hosts/telegraph/dialled_logout.h"
#include "gateway/hosts/telegraph/logout.h"
#include "gateway/hosts/telegraph/multiplexer.h"

static bool is_multiplexed(const struct host_config *config)
{
    const struct telegraph_settings *settings = config->settings;

    return settings->transport == TELEGRAPH_MULTIPLEXED;
}

static bool has_logout(const struct terminal *terminal)
{
    return telegraph_has_logout(
        telegraph_logins_of(terminal->host->config->settings, terminal->row->settings));
}

/* `old` is NULL at the start. False if the ring or the trunk could not be set up. */
static bool configure(struct exchange *exchange, const struct host_config *old)
{
    struct host *host = exchange->host;
    const struct telegraph_settings *settings = host->config->settings;

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (has_logout(terminal))
            owed_reserve(exchange->owed);
    if (!is_multiplexed(host->config) && exchange->multiplexer) {
        multiplexer_free(exchange->multiplexer);
        exchange->multiplexer = NULL;
        host_set_state(host, HOST_UNTRIED, "");
    } else if (exchange->multiplexer) {
        multiplexer_reconfigure(exchange->multiplexer, old);
    } else if (is_multiplexed(host->config)) {
        exchange->multiplexer = multiplexer_new(host);
    }
    return output_ring_configure(&exchange->ring, host, settings->ring_bytes) &&
           (exchange->multiplexer || !is_multiplexed(host->config));
}

static void stop(struct host *host)
{
    struct exchange *exchange = host->shared;

    logouts_put_off(exchange);
    multiplexer_free(exchange->multiplexer);
    owed_close(exchange->owed);
    ring_release(&exchange->ring);
    free(exchange);
}

static bool is_owed_and_unattended(const struct exchange *exchange, const struct terminal *terminal)
{
    return terminal->occupants == 0 && !terminal->fault &&
           owed_count(exchange->owed, terminal->label) > 0;
}

static void run_owed_logouts(struct exchange *exchange)
{
    LIST_EACH (struct terminal, terminal, &exchange->host->terminals, link) {
        if (!is_owed_and_unattended(exchange, terminal) || !has_logout(terminal))
            continue;
        if (exchange->multiplexer)
            multiplexer_log_out_after_restart(exchange->multiplexer, terminal);
        else
            dialled_logout_after_restart(terminal);
    }
}

static bool start(struct host *host)
{
    struct exchange *exchange = malloc(sizeof *exchange);

    if (!exchange)
        return false;
    *exchange = (struct exchange){
        .host = host, .owed = owed_open(host), .logouts = LIST_EMPTY_AT(exchange->logouts)};
    host->shared = exchange;
    if (!exchange->owed || !configure(exchange, NULL)) {
        stop(host);
        return false;
    }
    calls_start(host->whole->state_dir);
    run_owed_logouts(exchange);
    return true;
}

/* A logout that failed stays owed until the operator has vouched for its terminal. */
static void on_block_changed(struct host *host)
{
    struct exchange *exchange = host->shared;

    LIST_EACH (struct terminal, terminal, &host->terminals, link)
        if (is_owed_and_unattended(exchange, terminal))
            owed_set(exchange->owed, terminal->label, 0);
    logouts_follow_block(exchange);
}

static void reconfigure(struct host *host, const struct host_config *old)
{
    if (!configure(host->shared, old))
        host_set_state(host, HOST_DOWN, "its new settings could not be set up");
}

static enum session_input input_for(const struct telegraph_settings *settings)
{
    if (settings->edits || settings->vt340)
        return SESSION_KEYS;
    return settings->charset.kind == CHARSET_BINARY ? SESSION_BINARY : SESSION_BYTES;
}

static bool open_session(struct session *session)
{
    const struct exchange *exchange = session->host->shared;
    bool multiplexed = is_multiplexed(session->config);
    struct line *line = line_new(session, multiplexed ? &multiplexer_carrier : &dialled_carrier);

    if (!line)
        return false;
    session->input = input_for(line->settings);
    session->link = line;
    if (multiplexed && !exchange->multiplexer) {
        session_end(session, "%s is down.", session->config->name);
    } else if (!line->carrier->open(line)) {
        line_free(line);
        return false;
    }
    return true;
}

static void close_session(struct session *session)
{
    struct line *line = session->link;

    line->carrier->close(line);
    line_free(line);
}

static bool on_key(struct session *session, const struct key *key)
{
    struct line *line = session->link;

    return line->carrier->key(line, key);
}

static size_t on_bytes(struct session *session, struct span typed)
{
    struct line *line = session->link;

    return line->carrier->bytes(line, typed);
}

static void on_keys_done(struct session *session)
{
    struct line *line = session->link;

    line_input_flush(&line->input);
}

static void on_writable(struct session *session)
{
    struct line *line = session->link;

    line_refresh(line);
    line->carrier->advance(line);
    line_input_flush(&line->input);
}

static void on_invalidate(struct session *session)
{
    line_invalidate(session->link);
}

/* At the end of a block `writable` comes, after the notice. */
static void on_session_block_changed(struct session *session)
{
    struct line *line = session->link;

    if (session->blocked)
        line->carrier->advance(line);
}

static void on_interrupt(struct session *session, enum session_signal signal)
{
    struct line *line = session->link;

    line->carrier->interrupt(line, signal);
}

static void on_keyboard_passed(struct session *session)
{
    struct line *line = session->link;

    handler_reset(&line->handler);
    handler_drop_keys(&line->handler);
    line_input_flush(&line->input);
}

static bool special_key(const struct session *session, size_t index, struct special_key *key)
{
    struct telegraph_key found = telegraph_key(session->config->settings, index);

    *key = (struct special_key){.name = found.name, .binding = found.binding};
    return found.name != NULL;
}

static void send_special_key(struct session *session, size_t index)
{
    struct line *line = session->link;

    line->carrier->send_special_key(line, index);
}

#define LINE_HELP "A line goes to the host on Enter or Ctrl+C.\n" EDITOR_HELP

static const char *key_help(const struct session *session)
{
    const struct telegraph_settings *settings = session->config->settings;

    if (!settings->edits)
        return "Every key goes straight to the host.\n";
    if (settings->baud == 0 && !is_multiplexed(session->config))
        return LINE_HELP;
    return LINE_HELP "Any key pauses output, and Enter or Ctrl+C resumes it.\n";
}

const struct host_driver telegraph_driver = {
    .start = start,
    .stop = stop,
    .reconfigure = reconfigure,
    .block_changed = on_block_changed,
    .open = open_session,
    .close = close_session,
    .key = on_key,
    .bytes = on_bytes,
    .keys_done = on_keys_done,
    .interrupt = on_interrupt,
    .keyboard_passed = on_keyboard_passed,
    .session_block_changed = on_session_block_changed,
    .writable = on_writable,
    .invalidate = on_invalidate,
    .special_key = special_key,
    .send_special_key = send_special_key,
    .key_help = key_help,
};
