#include "gateway/hosts/telegraph/dialled.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/telegraph/dialled_logout.h"
#include "gateway/hosts/telegraph/logout.h"
#include "gateway/hosts/telegraph/purge.h"
#include "protocols/telegraph/sender.h"
#include "protocols/telegraph/transmitter.h"
#include "protocols/telnet/wire.h"

enum { TYPED_AT_ONCE = 4096, TYPED_GROWN = TYPED_AT_ONCE * TRANSMITTER_GROWTH };
enum { CTRL_C = 0x03, CTRL_Q = 0x11, CTRL_S = 0x13 };

struct dialled {
    struct line *line;
    struct circuit *circuit;
    struct transmitter transmitter;
    struct purge *purge; /* for a paced line, unless it is binary */
    bool answered;
    bool stopped_in_output; /* Ctrl+S came while there was some */
    struct {
        bool came;
        enum stream_end why;
        char detail[STREAM_DETAIL_SIZE];
    } end;
};

static bool is_purging(const struct dialled *dialled)
{
    return dialled->purge && purge_is_under_way(dialled->purge);
}

static void advance(struct line *line)
{
    struct dialled *dialled = line->link;
    bool swallows = line->logon || is_purging(dialled);

    line_show(line, &line->settings->charset, SIZE_MAX);
    if (dialled->end.came && !line_has_output(line) && !is_purging(dialled))
        session_end_of_stream(line->session, dialled->end.why, dialled->end.detail);
    circuit_read(dialled->circuit, swallows ? STREAM_READ_MAX : line_appetite(line));
    circuit_hold(dialled->circuit,
                 line->session->blocked || (dialled->purge && purge_holds_input(dialled->purge)));
}

static void on_output(void *owner, struct span bytes)
{
    struct dialled *dialled = owner;
    struct line *line = dialled->line;

    session_connected(line->session);
    if (bytes.len > 0 && line_hear(line, &line->settings->charset, bytes) &&
        !(dialled->purge && purge_take(dialled->purge, bytes)))
        line_relay(line, bytes);
    advance(line);
}

static void apply_logon(struct line *line, const struct script_rule *rule)
{
    struct dialled *dialled = line->link;

    if (rule->type)
        circuit_send_line(dialled->circuit, rule->type);
    else
        circuit_send_attention(dialled->circuit,
                               telegraph_key(line->settings, rule->key).attention);
}

static void greet(struct line *line, struct span greeting)
{
    circuit_conceal(((struct dialled *)line->link)->circuit, false);
    line_store(line, greeting);
}

static void on_ready(void *owner)
{
    struct dialled *dialled = owner;
    struct line *line = dialled->line;
    bool serial = line->settings->transport == TELEGRAPH_SERIAL;

    dialled->answered = true;
    /* A machine on a serial line does not know that it has been called, and will not greet. */
    if (serial || line->session->input == SESSION_BINARY)
        session_connected(line->session);
    if (line_start_logon(line) && serial)
        script_run_answered(line->logon);
    advance(line);
}

static void tell_cut(struct line *line)
{
    session_notice(line->session, "This console takes %d characters in a line.", CONSOLE_LINE_MAX);
}

static void on_sent(void *owner, bool cut)
{
    struct line *line = ((struct dialled *)owner)->line;

    if (cut)
        tell_cut(line);
    session_touch(line->session);
    session_want_input(line->session);
}

static void on_resting(void *owner, uint64_t delay_ms)
{
    struct session *session = ((struct dialled *)owner)->line->session;
    uint64_t seconds = (delay_ms + 999) / 1000;

    session_expect_answer(session, delay_ms);
    session_notice(session, "Please wait %" PRIu64 " second%s: %s rests after a hang-up.", seconds,
                   seconds == 1 ? "" : "s", session->config->name);
}

static void on_ended(void *owner, enum stream_end why, const char *detail)
{
    struct dialled *dialled = owner;

    dialled->end.came = true;
    dialled->end.why = why;
    snprintf(dialled->end.detail, sizeof dialled->end.detail, "%s", detail);
    session_want_input(dialled->line->session);
    advance(dialled->line);
}

static bool open_line(struct line *line)
{
    static const struct circuit_events EVENTS = {on_ready, on_output, on_sent, on_resting,
                                                 on_ended};
    const struct session *session = line->session;
    bool purges = line->settings->baud > 0 && session->input != SESSION_BINARY;
    struct dialled *dialled = malloc(sizeof *dialled);

    if (!dialled)
        return false;
    *dialled = (struct dialled){
        .line = line,
        .circuit = circuit_open(session->config, line->row, session->terminal, &EVENTS, dialled),
        .transmitter = {.charset = &line->settings->charset, .line_end = line->settings->line_end},
        .purge = purges ? purge_new(line) : NULL};
    if (!dialled->circuit || (purges && !dialled->purge)) {
        circuit_close(dialled->circuit);
        purge_free(dialled->purge);
        free(dialled);
        return false;
    }
    circuit_conceal(dialled->circuit, line->logins->scripts.logon != NULL);
    line->link = dialled;
    logout_owe(line, true);
    return true;
}

/* Lines are not typed at a host that has hung up. A script can look, so it calls again. */
static void close_line(struct line *line)
{
    struct dialled *dialled = line->link;
    bool logs_out = dialled->answered && telegraph_has_logout(line->logins) &&
                    (!dialled->end.came || line->logins->scripts.logout);

    if (!logs_out || dialled->end.came)
        circuit_close(dialled->circuit);
    if (logs_out)
        dialled_logout_after_session(line, dialled->end.came ? NULL : dialled->circuit);
    else
        logout_owe(line, false);
    purge_free(dialled->purge);
    free(dialled);
}

/* A real line would never have had what waits, in either direction. */
static void prepare_interrupt(struct dialled *dialled)
{
    circuit_make_way(dialled->circuit);
    if (!dialled->purge)
        return;
    dialled->line->handler.paused = false;
    purge_start(dialled->purge);
    advance(dialled->line);
}

/*
 * The host gets these keys too, but has sent long ago what they are meant for. Where Ctrl+S stops
 * no output it may be an editor's command, so any key ends that pause.
 */
static void obey_control(struct dialled *dialled, uint8_t byte)
{
    struct line *line = dialled->line;

    if (byte == CTRL_C) {
        prepare_interrupt(dialled);
    } else if (byte == CTRL_S) {
        dialled->stopped_in_output = line_has_output(line);
        line->handler.paused = true;
    } else if (line->handler.paused && (byte == CTRL_Q || !dialled->stopped_in_output)) {
        line->handler.paused = false;
        advance(line);
    }
}

/* Ctrl+C starts a piece, so that it also acts on the keys that came with it. */
static struct span next_piece(struct span *bytes)
{
    const uint8_t *next = memchr(bytes->data + 1, CTRL_C, bytes->len - 1);

    return span_split(bytes, next ? (size_t)(next - bytes->data) : bytes->len);
}

static void send_typed(struct dialled *dialled, struct span bytes)
{
    struct line *line = dialled->line;
    bool obeys = dialled->purge && !line->settings->edits;

    line_note_typed(line, bytes);
    while (bytes.len > 0) {
        struct span piece = obeys ? next_piece(&bytes) : span_split(&bytes, bytes.len);

        for (size_t i = 0; obeys && i < piece.len; i++)
            obey_control(dialled, piece.data[i]);
        if (!dialled->end.came)
            circuit_send(dialled->circuit, piece);
    }
    if (dialled->transmitter.refused)
        line_ring_bell(line);
    dialled->transmitter.refused = false;
}

static void send_attention(struct dialled *dialled, const struct attention *attention)
{
    if (dialled->end.came || line_awaits_logon(dialled->line))
        return;
    if (attention->signal || strchr(attention->text, CTRL_C))
        prepare_interrupt(dialled);
    circuit_send_attention(dialled->circuit, attention);
}

static bool takes_input(const struct dialled *dialled)
{
    return dialled->end.came ||
           (!line_awaits_logon(dialled->line) && circuit_room(dialled->circuit) >= TYPED_GROWN);
}

static void edit(struct dialled *dialled, const struct key *key, struct buf *bytes)
{
    struct line *line = dialled->line;
    const struct telegraph_settings *settings = line->settings;
    const struct handler_input input = {
        .charset = &settings->charset,
        .count = circuit_is_console(dialled->circuit) ? CONSOLE_LINE_MAX : SIZE_MAX,
        .attentions = settings->attentions,
        .needs_return = true};
    enum handler_event event = handler_edit(&line->handler, &input, key, bytes);

    if (event == HANDLER_LINE)
        buf_append_text(bytes, settings->line_end);
    else if (event == HANDLER_ATTENTION)
        send_attention(dialled, &settings->attention[line->handler.attention]);
}

static bool on_key(struct line *line, const struct key *key)
{
    struct dialled *dialled = line->link;
    uint8_t storage[HANDLER_LINE_MAX + sizeof "\r\n"];
    struct buf bytes = buf_over(storage, sizeof storage);

    if (line->settings->edits && line->settings->baud > 0 &&
        handler_pause(&line->handler, key, line_has_output(line))) {
        advance(line);
        return true;
    }
    if (!takes_input(dialled) || !line_input_has_room(&line->input))
        return false;
    if (line->settings->edits)
        edit(dialled, key, &bytes);
    else
        transmitter_press(&dialled->transmitter, key, &bytes);
    send_typed(dialled, buf_span(&bytes));
    return true;
}

static size_t on_bytes(struct line *line, struct span typed)
{
    struct dialled *dialled = line->link;
    uint8_t storage[TYPED_GROWN];
    size_t offered = typed.len;

    while (typed.len > 0 && takes_input(dialled)) {
        struct buf bytes = buf_over(storage, sizeof storage);

        if (line->session->input == SESSION_BINARY) {
            send_typed(dialled, span_split(&typed, circuit_room(dialled->circuit)));
        } else {
            transmitter_type(&dialled->transmitter, span_split(&typed, TYPED_AT_ONCE), &bytes);
            send_typed(dialled, buf_span(&bytes));
        }
    }
    return offered - typed.len;
}

static void send_special_key(struct line *line, size_t index)
{
    const struct attention *attention = telegraph_key(line->settings, index).attention;

    if (attention)
        send_attention(line->link, attention);
}

/* Raw TCP has no break, and the nearest thing is an interrupt. */
static void interrupt(struct line *line, enum session_signal signal)
{
    bool breaks = signal == SESSION_BREAK && line->settings->transport != TELEGRAPH_RAW;

    /* It would be a byte that the user did not send. */
    if (!breaks && line->session->input == SESSION_BINARY &&
        line->settings->transport != TELEGRAPH_TELNET)
        return;
    send_attention(line->link, &(struct attention){.signal = breaks ? WIRE_BREAK : WIRE_INTERRUPT});
}

const struct carrier dialled_carrier = {
    .open = open_line,
    .close = close_line,
    .advance = advance,
    .key = on_key,
    .bytes = on_bytes,
    .send_special_key = send_special_key,
    .interrupt = interrupt,
    .apply_logon = apply_logon,
    .greet = greet,
};
