#include "protocols/telnet/wire.h"

#include <libtelnet.h>
#include <stdlib.h>

#include "protocols/telnet/guard.h"

enum { GATHER_SIZE = 16 * 1024, OPTION_BITS = 64 };

static const uint8_t OPTIONS[] = {
    WIRE_BINARY,        WIRE_ECHO,        WIRE_SUPPRESS_GO_AHEAD, WIRE_TERMINAL_TYPE,
    WIRE_END_OF_RECORD, WIRE_WINDOW_SIZE, WIRE_TN3270E,
};

struct wire {
    telnet_t *telnet;
    telnet_telopt_t policy[COUNT_OF(OPTIONS) + 1]; /* libtelnet keeps a pointer to this */
    uint64_t enabled[2], requested[2];             /* by enum wire_side */
    const struct wire_events *events;
    void *owner;
    struct buf *gathered; /* libtelnet sends in scraps; this joins those of one call */
    struct guard guard;
};

static uint64_t bit_of(uint8_t option)
{
    return option < OPTION_BITS ? WIRE_BIT(option) : 0;
}

static void flush(struct wire *wire)
{
    if (buf_len(wire->gathered) > 0)
        wire->events->send(wire->owner, buf_span(wire->gathered));
    buf_clear(wire->gathered);
}

static void on_send(struct wire *wire, struct span bytes)
{
    if (!wire->gathered) {
        wire->events->send(wire->owner, bytes);
        return;
    }
    while (bytes.len > 0) {
        if (buf_room(wire->gathered) == 0)
            flush(wire);
        buf_append(wire->gathered, span_split(&bytes, buf_room(wire->gathered)));
    }
}

static void on_option(struct wire *wire, enum wire_side side, uint8_t option, bool enabled)
{
    wire->requested[side] &= ~bit_of(option);
    wire->enabled[side] &= ~bit_of(option);
    if (enabled)
        wire->enabled[side] |= bit_of(option);
    if (wire->events->option)
        wire->events->option(wire->owner, side, option, enabled);
}

static void on_event(telnet_t *telnet UNUSED, telnet_event_t *event, void *context)
{
    struct wire *wire = context;

    switch (event->type) {
    case TELNET_EV_SEND:
        on_send(wire, span_of(event->data.buffer, event->data.size));
        break;
    case TELNET_EV_DATA:
        wire->events->data(wire->owner, span_of(event->data.buffer, event->data.size));
        break;
    case TELNET_EV_IAC:
        if (wire->events->command)
            wire->events->command(wire->owner, event->iac.cmd);
        break;
    case TELNET_EV_WILL:
    case TELNET_EV_WONT:
        on_option(wire, WIRE_REMOTE, event->neg.telopt, event->type == TELNET_EV_WILL);
        break;
    case TELNET_EV_DO:
    case TELNET_EV_DONT:
        on_option(wire, WIRE_LOCAL, event->neg.telopt, event->type == TELNET_EV_DO);
        break;
    default:
        break;
    }
}

struct wire *wire_new(uint64_t local, uint64_t remote, const struct wire_events *events,
                      void *owner)
{
    struct wire *wire = calloc(1, sizeof *wire);

    if (!wire)
        return NULL;
    wire_agree_to(wire, local, remote);
    wire_hand_over(wire, events, owner);
    wire->telnet = telnet_init(wire->policy, on_event, 0, wire);
    if (wire->telnet)
        return wire;
    free(wire);
    return NULL;
}

void wire_free(struct wire *wire)
{
    if (wire)
        telnet_free(wire->telnet);
    free(wire);
}

void wire_hand_over(struct wire *wire, const struct wire_events *events, void *owner)
{
    wire->events = events;
    wire->owner = owner;
}

void wire_agree_to(struct wire *wire, uint64_t local, uint64_t remote)
{
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++)
        wire->policy[i] = (telnet_telopt_t){
            .telopt = OPTIONS[i],
            .us = local & WIRE_BIT(OPTIONS[i]) ? TELNET_WILL : TELNET_WONT,
            .him = remote & WIRE_BIT(OPTIONS[i]) ? TELNET_DO : TELNET_DONT,
        };
    wire->policy[COUNT_OF(OPTIONS)].telopt = -1;
}

/* The guard has checked its form. libtelnet would keep a buffer for it until the connection ends.
 */
static void receive_subnegotiation(struct wire *wire, struct span command)
{
    uint8_t storage[GUARD_COMMAND_MAX], option = command.data[2];
    struct buf body = buf_over(storage, sizeof storage);
    struct span escaped = span_of(command.data + 3, command.len - 5);

    for (uint8_t byte; span_take_u8(&escaped, &byte);) {
        buf_append_u8(&body, byte);
        span_split(&escaped, byte == TELNET_IAC);
    }
    if (wire->events->subnegotiation)
        wire->events->subnegotiation(wire->owner, option, buf_span(&body));
}

static void receive_command(struct wire *wire, struct span command)
{
    uint8_t verb = command.data[1];
    enum wire_side side = verb == TELNET_WONT ? WIRE_REMOTE : WIRE_LOCAL;
    bool refusal = (verb == TELNET_WONT || verb == TELNET_DONT) &&
                   wire->requested[side] & bit_of(command.data[2]);

    telnet_recv(wire->telnet, (const char *)command.data, command.len);
    /* libtelnet notes a refusal, but raises no event for it. */
    if (refusal && wire->requested[side] & bit_of(command.data[2]))
        on_option(wire, side, command.data[2], false);
    /* Some hosts call TN3270E off with the verb of the wrong side. */
    else if (verb == TELNET_WONT && command.data[2] == WIRE_TN3270E &&
             wire_enabled(wire, WIRE_LOCAL, WIRE_TN3270E))
        on_option(wire, WIRE_LOCAL, WIRE_TN3270E, false);
}

void wire_receive(struct wire *wire, struct span bytes)
{
    enum guard_piece kind;
    struct span piece;

    while ((kind = guard_next(&wire->guard, &bytes, &piece)) != GUARD_NOTHING) {
        if (kind == GUARD_DATA)
            wire->events->data(wire->owner, piece);
        else if (piece.data[1] == TELNET_SB)
            receive_subnegotiation(wire, piece);
        else
            receive_command(wire, piece);
    }
}

void wire_request(struct wire *wire, enum wire_side side, uint8_t option, bool enable)
{
    static const uint8_t VERBS[2][2] = {
        [WIRE_LOCAL] = {TELNET_WONT, TELNET_WILL}, [WIRE_REMOTE] = {TELNET_DONT, TELNET_DO}};

    if (!enable)
        wire->enabled[side] &= ~bit_of(option);
    else if (!wire_enabled(wire, side, option))
        wire->requested[side] |= bit_of(option);
    telnet_negotiate(wire->telnet, VERBS[side][enable], option);
}

bool wire_enabled(const struct wire *wire, enum wire_side side, uint8_t option)
{
    return (wire->enabled[side] & bit_of(option)) != 0;
}

/* libtelnet looks at one byte at a time, so it gets only the bytes that need escaping. */
static void send_escaped(struct wire *wire, struct span data)
{
    while (data.len > 0) {
        on_send(wire, span_split_at(&data, TELNET_IAC));
        if (data.len > 0)
            telnet_send(wire->telnet, (const char *)span_split(&data, 1).data, 1);
    }
}

/* What one call sends: an optional IAC SB, escaped bytes, and an optional closing command. */
struct message {
    const uint8_t *subnegotiation;
    struct span header, data;
    uint8_t closing;
};

static void send_message(struct wire *wire, struct message message)
{
    uint8_t storage[GATHER_SIZE];
    struct buf gathered = buf_over(storage, sizeof storage);

    wire->gathered = &gathered;
    if (message.subnegotiation)
        telnet_begin_sb(wire->telnet, *message.subnegotiation);
    send_escaped(wire, message.header);
    send_escaped(wire, message.data);
    if (message.closing)
        telnet_iac(wire->telnet, message.closing);
    flush(wire);
    wire->gathered = NULL;
}

void wire_send(struct wire *wire, struct span data)
{
    if (data.len == 0)
        return;
    if (memchr(data.data, TELNET_IAC, data.len))
        send_message(wire, (struct message){.data = data});
    else
        on_send(wire, data);
}

void wire_send_command(struct wire *wire, uint8_t command)
{
    telnet_iac(wire->telnet, command);
}

void wire_send_subnegotiation(struct wire *wire, uint8_t option, struct span body)
{
    send_message(wire,
                 (struct message){.subnegotiation = &option, .data = body, .closing = TELNET_SE});
}

void wire_send_record(struct wire *wire, struct span header, struct span data)
{
    send_message(wire, (struct message){.header = header, .data = data, .closing = WIRE_EOR});
}
