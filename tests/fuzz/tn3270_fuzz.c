/*
 * Both ends of TN3270 and TN3270E: a client from its greeting on, or a host. The same input gives
 * the same answers and records, whole or a byte at a time.
 */
#include "protocols/telnet/greeting.h"
#include "protocols/telnet/tn3270_server.h"
#include "protocols/telnet/tn3270_terminal.h"
#include "tests/fuzz/fuzz.h"

struct peer {
    struct greeting greeting;
    struct tn3270_server server;
    struct tn3270_terminal terminal;
    struct tn3270 *link; /* NULL during the greeting */
    struct buf log;
    unsigned readied;
};

static void note(void *owner, struct span bytes)
{
    buf_append(&((struct peer *)owner)->log, bytes);
}

static void on_record(void *owner, const struct record *record)
{
    struct peer *peer = owner;

    REQUIRE(record->data.len <= RECORD_MAX);
    tn3270_send(peer->link, record);
    tn3270_respond(peer->link, record, true);
}

static const char *on_request(void *owner, enum tn3270e_reason *reason)
{
    const char *name = ((struct peer *)owner)->server.device.name;

    for (const char *sign = name; *sign; sign++)
        REQUIRE(*sign > ' ' && *sign <= '~');
    *reason = TN3270E_INV_NAME;
    return name[0] == 'X' ? NULL : "NAME";
}

static void on_ready(void *owner)
{
    REQUIRE(++((struct peer *)owner)->readied == 1);
}

static void on_option(void *owner, enum wire_side side, uint8_t option, bool enabled)
{
    greeting_option(&((struct peer *)owner)->greeting, side, option, enabled);
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    greeting_subnegotiation(&((struct peer *)owner)->greeting, option, body);
}

static const struct tn3270_server_events EVENTS = {
    {.send = note, .record = on_record, .text = note}, on_request, on_ready};

static void greet(struct peer *peer, struct span *input)
{
    static const struct wire_events GREETING_EVENTS = {note, note, NULL, on_option,
                                                       on_subnegotiation};
    struct wire *wire = wire_new(0, 0, &GREETING_EVENTS, peer);

    REQUIRE(wire != NULL);
    greeting_start(&peer->greeting, wire);
    while (input->len > 0 && !peer->greeting.is_3270)
        wire_receive(wire, span_split(input, 1));
    peer->link = &peer->server.link;
    tn3270_server_start(&peer->server, wire, &peer->greeting.device, &EVENTS, peer);
}

static struct buf run(bool as_terminal, struct span input, size_t piece_size)
{
    static const struct device DEVICE = {"IBM-3279-2", "LU", false, FUNCTIONS_OF_DISPLAY};
    struct peer peer = {.log = buf_with_cap(SIZE_MAX)};

    peer.link = &peer.terminal.link;
    if (as_terminal)
        REQUIRE(tn3270_terminal_init(&peer.terminal, &DEVICE, &EVENTS.link, &peer));
    else
        greet(&peer, &input);
    while (input.len > 0)
        for (struct span piece = span_split(&input, piece_size); piece.len > 0;)
            tn3270_receive(peer.link, &piece);
    tn3270_release(peer.link);
    return peer.log;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size);
    bool as_terminal = fuzz_take_setting(&input) & 1;
    struct buf whole = run(as_terminal, input, size), split = run(as_terminal, input, 1);

    REQUIRE(span_equal(buf_span(&whole), buf_span(&split)));
    buf_clear(&whole);
    buf_clear(&split);
    return 0;
}
