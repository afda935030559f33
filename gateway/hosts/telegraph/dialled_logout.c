#include "gateway/hosts/telegraph/dialled_logout.h"

#include <stdlib.h>

#include "gateway/hosts/telegraph/logout.h"
#include "gateway/net/timer.h"

enum {
    REDIAL_MS = 1000,
    LINES_PATIENCE_MS = 60000,
    LAST_READ_MS = 1000, /* an emulator drops what its guest has not read at a hang-up */
};

struct dialled_logout {
    struct line_logout base;
    struct circuit *circuit;
    struct timer *redial;

    /* For a list of lines. */
    struct timer *end;
    bool typed, all_sent;
};

static struct dialled_logout *dialled_of(struct line_logout *base)
{
    return CONTAINER_OF(base, struct dialled_logout, base);
}

static bool has_script(const struct dialled_logout *logout)
{
    return logout->base.logins->scripts.logout != NULL;
}

static void on_end(void *owner)
{
    struct dialled_logout *logout = owner;

    logout_finish(&logout->base, logout->all_sent ? NULL : "the host has not taken its lines");
}

static void on_sent(void *owner, bool cut UNUSED)
{
    struct dialled_logout *logout = owner;

    if (!logout->typed || logout->all_sent || !circuit_has_sent_all(logout->circuit))
        return;
    logout->all_sent = true;
    timer_start(logout->end, LAST_READ_MS);
}

static void type_lines(struct dialled_logout *logout)
{
    const struct logout *list = &logout->base.logins->logout;

    for (size_t i = 0; !logout->typed && i < list->count; i++)
        circuit_send_line(logout->circuit, list->lines[i]);
    logout->typed = true;
    on_sent(logout, false);
}

static void on_output(void *owner, struct span bytes)
{
    struct dialled_logout *logout = owner;
    const struct telegraph_settings *settings = logout->base.host->settings;

    if (bytes.len > 0)
        logout_hear(&logout->base, &settings->charset, bytes);
}

/* A machine on a serial line does not know that it has been called, and will not greet. */
static void on_ready(void *owner)
{
    struct dialled_logout *logout = owner;
    const struct telegraph_settings *settings = logout->base.host->settings;

    if (settings->transport == TELEGRAPH_SERIAL)
        logout_hear(&logout->base, &settings->charset, span_of(NULL, 0));
}

static void on_resting(void *owner, uint64_t delay_ms)
{
    struct dialled_logout *logout = owner;

    logout_allow_rest(&logout->base, delay_ms);
    if (timer_running(logout->end) && !logout->all_sent)
        timer_start(logout->end, delay_ms + LINES_PATIENCE_MS);
}

/* A script goes on over a new call, unless the host's last words end it. */
static void on_ended(void *owner, enum stream_end end, const char *detail UNUSED)
{
    struct dialled_logout *logout = owner;
    const struct host *host = logout->base.terminal->host;
    bool reached = end == STREAM_HUNG_UP || end == STREAM_BROKEN;

    circuit_close(logout->circuit);
    logout->circuit = NULL;
    logout->typed = false;
    if (!has_script(logout) && (reached || logout->all_sent))
        logout_finish(&logout->base, NULL);
    else if (!reached && host_find(host->config->name) != host)
        logout_put_off(&logout->base);
    else
        timer_start(logout->redial, REDIAL_MS);
}

static const struct circuit_events CIRCUIT_EVENTS = {on_ready, on_output, on_sent, on_resting,
                                                     on_ended};

static void reach_host(void *owner)
{
    struct dialled_logout *logout = owner;
    const struct line_logout *base = &logout->base;

    if (!base->running)
        return;
    if (!logout->circuit)
        logout->circuit =
            circuit_open(base->host, base->row, base->terminal, &CIRCUIT_EVENTS, logout);
    if (!logout->circuit)
        timer_start(logout->redial, REDIAL_MS);
    else if (!has_script(logout))
        type_lines(logout);
}

static void follow(struct line_logout *base, bool running)
{
    struct dialled_logout *logout = dialled_of(base);

    if (logout->circuit)
        circuit_hold(logout->circuit, !running);
    if (!has_script(logout) && !logout->all_sent && running)
        timer_start(logout->end, LINES_PATIENCE_MS);
    else if (!logout->all_sent)
        timer_stop(logout->end);
    reach_host(logout);
}

/* Without a circuit the step is lost, and the answer to the next call brings another. */
static void apply(struct line_logout *base, const struct script_rule *rule)
{
    struct circuit *circuit = dialled_of(base)->circuit;

    if (circuit && rule->type)
        circuit_send_line(circuit, rule->type);
    else if (circuit)
        circuit_send_attention(circuit, telegraph_key(base->host->settings, rule->key).attention);
}

static void free_logout(struct line_logout *base)
{
    struct dialled_logout *logout = dialled_of(base);

    circuit_close(logout->circuit);
    timer_free(logout->redial);
    timer_free(logout->end);
    free(logout);
}

/* Without memory it blocks the terminal, and returns NULL. */
static struct dialled_logout *new_logout(struct terminal *terminal)
{
    static const struct logout_ops OPS = {follow, apply, free_logout};
    struct dialled_logout *logout = malloc(sizeof *logout);

    if (logout) {
        *logout = (struct dialled_logout){.base = {.ops = &OPS, .has_deadline = true},
                                          .redial = timer_new(reach_host, logout),
                                          .end = timer_new(on_end, logout)};
        if (logout->redial && logout->end)
            return logout;
        free_logout(&logout->base);
    }
    terminal_fault(terminal, "there was no memory for its logout");
    return NULL;
}

/* A host that picks the line itself would give one that is still logged in to the next caller. */
static void begin(struct line_logout *base)
{
    const struct telegraph_settings *settings = base->host->settings;

    base->keeps_line = settings->transport != TELEGRAPH_SERIAL && !base->row->has_device;
    logout_follow_block(base);
}

void dialled_logout_after_session(struct line *line, struct circuit *circuit)
{
    struct dialled_logout *logout = new_logout(line->session->terminal);

    if (!logout) {
        circuit_close(circuit);
        return;
    }
    logout->circuit = circuit;
    if (circuit)
        circuit_hand_over(circuit, &CIRCUIT_EVENTS, logout);
    logout_after_session(&logout->base, line);
    begin(&logout->base);
}

void dialled_logout_after_restart(struct terminal *terminal)
{
    struct dialled_logout *logout = new_logout(terminal);

    if (!logout)
        return;
    logout_after_restart(&logout->base, terminal);
    begin(&logout->base);
}
