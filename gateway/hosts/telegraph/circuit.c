#include "gateway/hosts/telegraph/circuit.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/log/trace.h"
#include "gateway/net/timer.h"
#include "protocols/telegraph/transmitter.h"
#include "protocols/telnet/wire.h"

enum {
    TYPED_AT_ONCE = 4096,
    /* An emulator drops what its guest has not read when a connection closes. */
    LOGOUT_MS = 1000,
};

static const char WONT_ECHO[] = "\377\374\001", DONT_ECHO[] = "\377\376\001";

struct circuit {
    struct list link;  /* in the exchange */
    struct line *line; /* NULL once the user has left */
    struct endpoint address;
    struct stream *stream; /* NULL while it waits for its turn to dial */
    struct wire *wire;     /* NULL for `raw` */
    struct span received;  /* what the wire is working on, and where it gathers the data in it */
    struct buf *gathered;
    struct transmitter transmitter;
    char type[sizeof "ANSI@0000"];
    bool open_to_keys; /* Hercules hangs up on a key in the middle of its negotiation */
    bool answered;
    struct span refusal; /* what has yet to come of WONT_ECHO, once the type has been asked for */
    struct {
        bool came;
        enum stream_end why;
        char detail[96];
    } end;

    /* After the user has left. */
    struct terminal *held;
    struct timer *timer;
};

static void circuit_free(void *owner)
{
    struct circuit *circuit = owner;

    stream_close(circuit->stream);
    wire_free(circuit->wire);
    timer_free(circuit->timer);
    list_remove(&circuit->link);
    if (circuit->held)
        terminal_vacate(circuit->held);
    free(circuit);
}

static void trace(const struct circuit *circuit, const char *what, size_t count)
{
    const struct session *session = circuit->line->session;

    if (trace_wanted(&session->host->trace))
        trace_line(&session->host->trace, session->terminal->label, "%s, count %zu", what, count);
}

static void advance(struct line *line)
{
    struct circuit *circuit = line->link;

    if (!circuit->stream)
        return;
    line_show(line, &line->settings->charset, SIZE_MAX);
    if (circuit->end.came && !line_has_output(line))
        session_end_of_stream(line->session, circuit->end.why, circuit->end.detail);

    size_t appetite = line_appetite(line);
    stream_pause(circuit->stream, appetite == 0);
    if (appetite > 0)
        stream_limit_reads(circuit->stream, appetite);
}

static void take_output(struct circuit *circuit, struct span bytes)
{
    if (bytes.len == 0)
        return;
    if (!circuit->open_to_keys)
        session_want_input(circuit->line->session);
    circuit->open_to_keys = true;
    trace(circuit, "output", bytes.len);
    line_relay(circuit->line, bytes);
}

static void on_wire_data(void *owner, struct span bytes)
{
    struct circuit *circuit = owner;

    /* Nearly always the whole read, which then needs no copy. */
    if (bytes.len == circuit->received.len)
        take_output(circuit, bytes);
    else
        buf_append(circuit->gathered, bytes);
}

static void on_wire_send(void *owner, struct span bytes)
{
    struct circuit *circuit = owner;

    stream_write(circuit->stream, bytes);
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
    if (!span_take_prefix(&circuit->refusal, span_split(&bytes, circuit->refusal.len)))
        circuit->refusal.len = 0;
    else if (circuit->refusal.len == 0)
        stream_write(circuit->stream, span_of_text(DONT_ECHO));
}

static void receive_telnet(struct circuit *circuit, struct span bytes)
{
    uint8_t storage[STREAM_READ_MAX];
    struct buf gathered = buf_over(storage, sizeof storage);

    acknowledge_refusal(circuit, bytes);
    circuit->received = bytes;
    circuit->gathered = &gathered;
    wire_receive(circuit->wire, bytes);
    circuit->gathered = NULL;
    take_output(circuit, buf_span(&gathered));
}

static void on_data(void *owner, struct span bytes)
{
    struct circuit *circuit = owner;

    if (!circuit->line)
        return;
    session_connected(circuit->line->session);
    if (circuit->wire)
        receive_telnet(circuit, bytes);
    else
        take_output(circuit, bytes);
    advance(circuit->line);
}

static void pass_turn(const struct circuit *circuit, bool to_all);

static void on_ready(void *owner)
{
    struct circuit *circuit = owner;

    circuit->answered = true;
    pass_turn(circuit, false);
    session_want_input(circuit->line->session);
    /* A notice about a silent host would be part of the data. */
    if (circuit->line->session->input == SESSION_BINARY)
        session_connected(circuit->line->session);
}

static void on_drained(void *owner)
{
    struct circuit *circuit = owner;

    if (circuit->line)
        session_want_input(circuit->line->session);
}

static void on_ended(void *owner, enum stream_end why, const char *detail)
{
    struct circuit *circuit = owner;

    if (!circuit->line) {
        circuit_free(circuit);
        return;
    }
    if (!circuit->answered)
        pass_turn(circuit, true);
    circuit->end.came = circuit->open_to_keys = true;
    circuit->end.why = why;
    snprintf(circuit->end.detail, sizeof circuit->end.detail, "%s", detail);
    session_want_input(circuit->line->session);
    advance(circuit->line);
}

static bool dial(struct circuit *circuit)
{
    static const struct stream_events EVENTS = {on_ready, on_data, on_drained, on_ended};

    circuit->stream =
        stream_dial(&circuit->address, circuit->line->session->config->tls, &EVENTS, circuit);
    return circuit->stream != NULL;
}

static bool has_same_address(const struct circuit *a, const struct circuit *b)
{
    return a->address.port == b->address.port && strcmp(a->address.host, b->address.host) == 0;
}

/*
 * Calls to one address are made in turns. SIMH listens with a backlog of one, and of several calls
 * at once, some would seem to be answered and never reach it.
 */
static bool must_wait(const struct circuit *circuit)
{
    LIST_EACH (struct circuit, other, &exchange_of(circuit->line)->circuits, link)
        if (other->stream && !other->answered && !other->end.came &&
            has_same_address(other, circuit))
            return true;
    return false;
}

/* After a failure all who wait try at once, so that they need not time out one after another. */
static void pass_turn(const struct circuit *circuit, bool to_all)
{
    LIST_EACH (struct circuit, other, &exchange_of(circuit->line)->circuits, link) {
        if (other->stream || !has_same_address(other, circuit))
            continue;
        if (!dial(other))
            session_end_of_stream(other->line->session, STREAM_EXHAUSTED, "out of memory");
        else if (!to_all)
            return;
    }
}

/* The wire only answers: SIMH passes what it did not ask for to its guest, and Hercules hangs up.
 */
static bool start_telnet(struct circuit *circuit, const struct telegraph_row *row)
{
    static const struct wire_events EVENTS = {
        .send = on_wire_send, .data = on_wire_data, .subnegotiation = on_subnegotiation};
    const uint64_t both = WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_SUPPRESS_GO_AHEAD);
    const struct terminal *terminal = circuit->line->session->terminal;

    snprintf(circuit->type, sizeof circuit->type, row->has_device ? "ANSI@%04X" : "ANSI",
             (uint16_t)(row->device + terminal->number - terminal->row->first));
    circuit->wire = wire_new(both | WIRE_BIT(WIRE_TERMINAL_TYPE),
                             both | (circuit->line->settings->edits ? 0 : WIRE_BIT(WIRE_ECHO)),
                             &EVENTS, circuit);
    return circuit->wire != NULL;
}

static bool open_circuit(struct line *line)
{
    const struct telegraph_row *row = line->session->terminal->row->settings;
    struct circuit *circuit = malloc(sizeof *circuit);

    if (!circuit)
        return false;
    *circuit = (struct circuit){
        .line = line,
        .address = row->address.port ? row->address : line->session->config->address,
        .transmitter = {.charset = &line->settings->charset, .line_end = line->settings->line_end},
        .open_to_keys = !row->has_device};
    list_append(&exchange_of(line)->circuits, &circuit->link);
    line->link = circuit;
    if ((line->settings->transport == TELEGRAPH_RAW || start_telnet(circuit, row)) &&
        (must_wait(circuit) || dial(circuit)))
        return true;
    circuit_free(circuit);
    return false;
}

static void send_bytes(struct circuit *circuit, struct span bytes)
{
    if (bytes.len > 0)
        trace(circuit, "input", bytes.len);
    if (circuit->wire)
        wire_send(circuit->wire, bytes);
    else
        stream_write(circuit->stream, bytes);
}

static void send_text(struct circuit *circuit, const char *text, const char *end)
{
    uint8_t storage[TELEGRAPH_TEXT_MAX + sizeof "\r\n"];
    struct buf bytes = buf_over(storage, sizeof storage);

    charset_put_text(circuit->transmitter.charset, text, &bytes);
    buf_append_text(&bytes, end);
    send_bytes(circuit, buf_span(&bytes));
}

static void close_circuit(struct line *line)
{
    const struct logout *logout = &line->settings->logout;
    struct circuit *circuit = line->link;
    bool logs_out = logout->count > 0 && circuit->answered && !circuit->end.came;

    for (size_t i = 0; logs_out && i < logout->count; i++)
        send_text(circuit, logout->lines[i], line->settings->line_end);
    if (circuit->stream && !circuit->answered && !circuit->end.came)
        pass_turn(circuit, false);
    circuit->line = NULL;
    circuit->timer = logs_out ? timer_new(circuit_free, circuit) : NULL;
    if (!circuit->timer) {
        circuit_free(circuit);
        return;
    }
    circuit->held = line->session->terminal;
    terminal_occupy(circuit->held);
    stream_limit_reads(circuit->stream, STREAM_READ_MAX);
    stream_pause(circuit->stream, false);
    timer_start(circuit->timer, LOGOUT_MS);
}

void circuits_stop(struct exchange *exchange)
{
    LIST_EACH (struct circuit, circuit, &exchange->circuits, link) {
        list_remove(&circuit->link);
        terminal_vacate(circuit->held);
        circuit->held = NULL;
    }
}

static void send_signal(struct circuit *circuit, uint8_t signal)
{
    const struct session *session = circuit->line->session;

    if (trace_wanted(&session->host->trace))
        trace_line(&session->host->trace, session->terminal->label,
                   signal == WIRE_BREAK ? "break" : "interrupt");
    wire_send_command(circuit->wire, signal);
}

static void send_attention(struct circuit *circuit, const struct attention *attention)
{
    if (attention->signal)
        send_signal(circuit, attention->signal);
    else
        send_text(circuit, attention->text, "");
}

static bool takes_input(const struct circuit *circuit)
{
    return circuit->stream && circuit->open_to_keys &&
           stream_backlog(circuit->stream) < TYPED_AT_ONCE;
}

static void send_typed(struct circuit *circuit, const struct buf *bytes)
{
    send_bytes(circuit, buf_span(bytes));
    if (circuit->transmitter.refused)
        line_ring_bell(circuit->line);
    circuit->transmitter.refused = false;
}

static bool on_key(struct line *line, const struct key *key)
{
    const struct telegraph_settings *settings = line->settings;
    const struct handler_input input = {&settings->charset, SIZE_MAX, settings->attentions};
    struct circuit *circuit = line->link;
    uint8_t storage[HANDLER_LINE_MAX + sizeof "\r\n"];
    struct buf bytes = buf_over(storage, sizeof storage);
    enum handler_event event = HANDLER_NOTHING;

    if (settings->edits && settings->baud > 0 &&
        handler_pause(&line->handler, key, line_has_output(line))) {
        advance(line);
        return true;
    }
    if (!takes_input(circuit) || !line_input_has_room(&line->input))
        return false;
    if (settings->edits)
        event = handler_edit(&line->handler, &input, key, &bytes);
    else
        transmitter_press(&circuit->transmitter, key, &bytes);
    if (event == HANDLER_LINE)
        buf_append_text(&bytes, settings->line_end);
    else if (event == HANDLER_ATTENTION)
        send_attention(circuit, &settings->attention[line->handler.attention]);
    send_typed(circuit, &bytes);
    return true;
}

static size_t on_bytes(struct line *line, struct span typed)
{
    struct circuit *circuit = line->link;
    uint8_t storage[TYPED_AT_ONCE * TRANSMITTER_GROWTH];
    size_t offered = typed.len;

    while (typed.len > 0 && takes_input(circuit)) {
        struct buf bytes = buf_over(storage, sizeof storage);

        if (line->session->input == SESSION_BINARY) {
            send_bytes(circuit, span_split(&typed, STREAM_READ_MAX));
        } else {
            transmitter_type(&circuit->transmitter, span_split(&typed, TYPED_AT_ONCE), &bytes);
            send_typed(circuit, &bytes);
        }
    }
    return offered - typed.len;
}

/* The menu has the telnet signals, and then the attentions that send something. */
static const struct attention *find_special(const struct line *line, size_t index,
                                            struct special_key *key)
{
    static const struct attention SIGNALS[] = {{WIRE_BREAK, "Break"},
                                               {WIRE_INTERRUPT, "Interrupt"}};
    const struct telegraph_settings *settings = line->settings;
    size_t count = settings->transport == TELEGRAPH_TELNET ? COUNT_OF(SIGNALS) : 0;

    if (index < count) {
        *key = (struct special_key){.name = SIGNALS[index].text};
        return &SIGNALS[index];
    }
    for (size_t i = 0; i < ATTENTION_COUNT; i++) {
        if (settings->attentions & 1U << i && count++ == index) {
            *key = line_attention_key(i);
            key->binding = settings->edits ? key->binding : NULL;
            return &settings->attention[i];
        }
    }
    return NULL;
}

static bool special_key(const struct line *line, size_t index, struct special_key *key)
{
    return find_special(line, index, key) != NULL;
}

static void send_special_key(struct line *line, size_t index)
{
    const struct attention *attention = find_special(line, index, &(struct special_key){0});
    struct circuit *circuit = line->link;

    if (attention && circuit->stream)
        send_attention(circuit, attention);
}

const struct carrier circuit_carrier = {
    .open = open_circuit,
    .close = close_circuit,
    .advance = advance,
    .key = on_key,
    .bytes = on_bytes,
    .special_key = special_key,
    .send_special_key = send_special_key,
};
