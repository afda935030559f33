#include "gateway/hosts/telegraph/circuit.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/telegraph/call.h"
#include "gateway/net/timer.h"
#include "protocols/telegraph/sender.h"
#include "protocols/telnet/wire.h"

enum { BACKLOG_MAX = 4096 };

static const char WONT_ECHO[] = "\377\374\001", DONT_ECHO[] = "\377\376\001";
static const char SIMH_OPENING[] =
    "\377\373\042"; /* WILL LINEMODE, which is not a server's to say */

struct circuit {
    const struct circuit_events *events;
    void *owner;
    const struct telegraph_settings *settings;
    const struct terminal *terminal;
    struct call *call;
    struct sender sender;
    struct timer *timer; /* for the sender */
    bool open_to_keys;   /* Hercules hangs up on a key in the middle of its negotiation */
    bool held, concealed, unread, heard;

    /* For telnet. */
    struct wire *wire;
    struct span received; /* what the wire is working on, or all its data if that is the same */
    struct buf *gathered; /* otherwise the data in it */
    char type[sizeof "ANSI@0000"];
    struct span refusal; /* what has yet to come of WONT_ECHO, once the type has been asked for */
    bool is_simh;
};

static void trace(const struct circuit *circuit, const char *what, size_t count)
{
    struct trace *trace = &circuit->terminal->host->trace;

    if (circuit->concealed || !trace_wanted(trace))
        return;
    if (count > 0)
        trace_line(trace, circuit->terminal->label, "%s, count %zu", what, count);
    else
        trace_line(trace, circuit->terminal->label, "%s", what);
}

static void on_wire_send(void *owner, struct span bytes)
{
    struct stream *stream = call_stream(((struct circuit *)owner)->call);

    if (stream)
        stream_write(stream, bytes);
}

static void write_bytes(struct circuit *circuit, struct span bytes)
{
    if (bytes.len == 0)
        return;
    trace(circuit, "input", bytes.len);
    if (circuit->wire)
        wire_send(circuit->wire, bytes);
    else
        on_wire_send(circuit, bytes);
}

/* Without telnet an interrupt is Ctrl+C. So it is for SIMH, which would drop the byte after it. */
static void write_signal(struct circuit *circuit, uint8_t signal)
{
    trace(circuit, signal == WIRE_BREAK ? "break" : "interrupt", 0);
    if (circuit->wire && (signal == WIRE_BREAK || !circuit->is_simh))
        wire_send_command(circuit->wire, signal);
    else if (signal == WIRE_INTERRUPT)
        on_wire_send(circuit, span_of_text("\003"));
    else if (circuit->settings->transport == TELEGRAPH_SERIAL)
        call_send_break(circuit->call);
}

/* An answer that is not being read cannot be seen to end. */
static bool may_send(const struct circuit *circuit)
{
    const struct stream *stream = call_stream(circuit->call);

    return stream && stream_backlog(stream) < BACKLOG_MAX && circuit->open_to_keys &&
           !circuit->held && !sender_is_empty(&circuit->sender) &&
           !(circuit->unread && sender_awaits_answer(&circuit->sender));
}

/* Returns whether anything went. */
static bool send_what_is_due(struct circuit *circuit)
{
    uint8_t storage[SENDER_QUEUE_MAX];
    uint64_t now_ms = timer_now_ms();
    bool sent = false;

    while (may_send(circuit) && sender_wait_ms(&circuit->sender, now_ms) == 0) {
        struct buf due = buf_over(storage, sizeof storage);
        uint8_t signal = sender_take(&circuit->sender, now_ms, &due);

        write_bytes(circuit, buf_span(&due));
        if (signal)
            write_signal(circuit, signal);
        sent = true;
    }
    if (may_send(circuit))
        timer_start(circuit->timer, sender_wait_ms(&circuit->sender, now_ms));
    return sent;
}

static void on_timer(void *owner)
{
    struct circuit *circuit = owner;
    bool sent = send_what_is_due(circuit), cut = circuit->sender.cut;

    circuit->sender.cut = false;
    if (sent || cut)
        circuit->events->sent(circuit->owner, cut);
}

static void send_soon(struct circuit *circuit)
{
    if (may_send(circuit) || circuit->sender.cut)
        timer_start(circuit->timer, 0);
}

static void on_wire_data(void *owner, struct span bytes)
{
    struct circuit *circuit = owner;

    /* Nearly always the whole read, which then needs no copy. */
    if (bytes.len == circuit->received.len) {
        circuit->received = bytes;
        circuit->gathered = NULL;
    } else {
        buf_append(circuit->gathered, bytes);
    }
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    struct circuit *circuit = owner;
    uint8_t storage[1 + sizeof circuit->type];
    struct buf reply = buf_over(storage, sizeof storage);

    if (option != WIRE_TERMINAL_TYPE || body.len != 1 || body.data[0] != WIRE_TYPE_SEND)
        return;
    buf_append_u8(&reply, WIRE_TYPE_IS);
    buf_append_text(&reply, circuit->type);
    wire_send_subnegotiation(circuit->wire, option, buf_span(&reply));
    if (!wire_enabled(circuit->wire, WIRE_REMOTE, WIRE_ECHO))
        circuit->refusal = span_of_text(WONT_ECHO);
}

/*
 * Right after the terminal type, Hercules says that it will not echo, and waits until that is
 * acknowledged. The wire keeps to RFC 854, which has no answer for an option that is off already.
 */
static void acknowledge_refusal(struct circuit *circuit, struct span bytes)
{
    if (circuit->refusal.len == 0)
        return;
    if (!span_take_prefix(&circuit->refusal, span_split(&bytes, circuit->refusal.len))) {
        circuit->refusal.len = 0;
    } else if (circuit->refusal.len == 0) {
        on_wire_send(circuit, span_of_text(DONT_ECHO));
        circuit->sender.console = true;
        circuit->open_to_keys = false;
    }
}

/* Returns the data among `bytes`, which may be in `gathered`. */
static struct span receive_telnet(struct circuit *circuit, struct span bytes, struct buf *gathered)
{
    struct span opening = bytes;

    circuit->is_simh |= !circuit->heard && span_take_prefix(&opening, span_of_text(SIMH_OPENING));
    circuit->heard = true;
    acknowledge_refusal(circuit, bytes);
    circuit->received = bytes;
    circuit->gathered = gathered;
    wire_receive(circuit->wire, bytes);
    return circuit->gathered ? buf_span(gathered) : circuit->received;
}

static void on_data(void *owner, struct span bytes)
{
    struct circuit *circuit = owner;
    uint8_t storage[STREAM_READ_MAX];
    struct buf gathered = buf_over(storage, sizeof storage);
    struct span output = circuit->wire ? receive_telnet(circuit, bytes, &gathered) : bytes;

    if (output.len > 0) {
        circuit->open_to_keys = true;
        sender_hear(&circuit->sender, timer_now_ms());
        trace(circuit, "output", output.len);
        send_soon(circuit);
    }
    circuit->events->output(circuit->owner, output);
}

static void on_ready(void *owner)
{
    struct circuit *circuit = owner;

    send_soon(circuit);
    circuit->events->ready(circuit->owner);
}

static void on_drained(void *owner)
{
    send_soon(owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct circuit *circuit = owner;

    sender_clear(&circuit->sender);
    circuit->events->ended(circuit->owner, end, detail);
}

static void on_resting(void *owner, uint64_t delay_ms)
{
    struct circuit *circuit = owner;

    circuit->events->resting(circuit->owner, delay_ms);
}

/* The wire only answers. SIMH passes on what it did not ask for, and Hercules hangs up. */
static bool start_telnet(struct circuit *circuit, const struct telegraph_row *row)
{
    static const struct wire_events EVENTS = {
        .send = on_wire_send, .data = on_wire_data, .subnegotiation = on_subnegotiation};
    const uint64_t both = WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_SUPPRESS_GO_AHEAD);
    const struct terminal *terminal = circuit->terminal;

    snprintf(circuit->type, sizeof circuit->type, row->has_device ? "ANSI@%04X" : "ANSI",
             (uint16_t)(row->device + terminal->number - row->first_line));
    circuit->wire =
        wire_new(both | WIRE_BIT(WIRE_TERMINAL_TYPE),
                 both | (circuit->settings->edits ? 0 : WIRE_BIT(WIRE_ECHO)), &EVENTS, circuit);
    return circuit->wire != NULL;
}

static bool place_call(struct circuit *circuit, const struct host_config *host,
                       const struct telegraph_row *row)
{
    static const struct call_events EVENTS = {{on_ready, on_data, on_drained, on_ended},
                                              on_resting};
    const struct call_target target = {row->address.port ? &row->address : &host->address,
                                       host->tls, &host->serial, circuit->settings->rest_seconds,
                                       circuit->wire != NULL};

    circuit->call = call_place(&target, &EVENTS, circuit);
    return circuit->call != NULL;
}

struct circuit *circuit_open(const struct host_config *host, const struct telegraph_row *row,
                             const struct terminal *terminal, const struct circuit_events *events,
                             void *owner)
{
    const struct telegraph_settings *settings = host->settings;
    struct circuit *circuit = malloc(sizeof *circuit);

    if (!circuit)
        return NULL;
    *circuit = (struct circuit){.events = events,
                                .owner = owner,
                                .settings = settings,
                                .terminal = terminal,
                                .timer = timer_new(on_timer, circuit),
                                .open_to_keys = !row->has_device};
    sender_init(&circuit->sender, settings->baud);
    circuit->sender.console = row->has_device;
    if (circuit->timer && (settings->transport != TELEGRAPH_TELNET || start_telnet(circuit, row)) &&
        place_call(circuit, host, row))
        return circuit;
    circuit_close(circuit);
    return NULL;
}

void circuit_hand_over(struct circuit *circuit, const struct circuit_events *events, void *owner)
{
    circuit->events = events;
    circuit->owner = owner;
    circuit->held = circuit->concealed = false;
    sender_start_afresh(&circuit->sender);
    circuit_read(circuit, STREAM_READ_MAX);
}

void circuit_close(struct circuit *circuit)
{
    if (!circuit)
        return;
    call_hang_up(circuit->call);
    wire_free(circuit->wire);
    timer_free(circuit->timer);
    sender_clear(&circuit->sender);
    free(circuit);
}

bool circuit_is_console(const struct circuit *circuit)
{
    return circuit->sender.console;
}

void circuit_read(struct circuit *circuit, size_t most)
{
    struct stream *stream = call_stream(circuit->call);

    if (!stream)
        return;
    stream_pause(stream, most == 0);
    if (most > 0)
        stream_limit_reads(stream, most);
    if (circuit->unread && most > 0)
        sender_hear(&circuit->sender, timer_now_ms());
    circuit->unread = most == 0;
    if (!timer_running(circuit->timer))
        send_soon(circuit);
}

void circuit_hold(struct circuit *circuit, bool held)
{
    circuit->held = held;
    send_soon(circuit);
}

void circuit_conceal(struct circuit *circuit, bool concealed)
{
    circuit->concealed = concealed;
}

size_t circuit_room(const struct circuit *circuit)
{
    return sender_room(&circuit->sender);
}

bool circuit_has_sent_all(const struct circuit *circuit)
{
    return sender_is_empty(&circuit->sender);
}

void circuit_send(struct circuit *circuit, struct span bytes)
{
    sender_put(&circuit->sender, bytes, timer_now_ms());
    send_what_is_due(circuit);
    if (circuit->sender.cut)
        send_soon(circuit);
}

static void send_text(struct circuit *circuit, const char *text, const char *end)
{
    uint8_t storage[TELEGRAPH_TEXT_MAX + sizeof "\r\n"];
    struct buf bytes = buf_over(storage, sizeof storage);

    charset_put_text(&circuit->settings->charset, text, &bytes);
    buf_append_text(&bytes, end);
    circuit_send(circuit, buf_span(&bytes));
}

void circuit_send_line(struct circuit *circuit, const char *text)
{
    send_text(circuit, text, circuit->settings->line_end);
}

void circuit_send_attention(struct circuit *circuit, const struct attention *attention)
{
    if (attention->signal) {
        sender_put_signal(&circuit->sender, attention->signal);
        send_what_is_due(circuit);
    } else {
        send_text(circuit, attention->text, "");
    }
}

void circuit_make_way(struct circuit *circuit)
{
    if (sender_is_far_behind(&circuit->sender))
        sender_clear(&circuit->sender);
}
