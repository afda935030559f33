#include "protocols/telnet/wire.h"

#include "protocols/telnet/guard.h"
#include "tests/unit/support.h"

/* Everything that a wire did: data as it is, and other events in angle brackets. */
struct peer {
    struct buf sent, seen;
};

static void on_send(void *owner, struct span bytes)
{
    buf_append(&((struct peer *)owner)->sent, bytes);
}

static void on_data(void *owner, struct span bytes)
{
    buf_append(&((struct peer *)owner)->seen, bytes);
}

static void on_command(void *owner, uint8_t command)
{
    buf_printf(&((struct peer *)owner)->seen, "<%u>", command);
}

static void on_option(void *owner, enum wire_side side, uint8_t option, bool enabled)
{
    buf_printf(&((struct peer *)owner)->seen, "<%s %u %s>", side == WIRE_LOCAL ? "we" : "they",
               option, enabled ? "on" : "off");
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    buf_printf(&((struct peer *)owner)->seen, "<sb %u, %zu>", option, body.len);
}

static struct wire *connect_to(struct peer *peer)
{
    static const struct wire_events EVENTS = {on_send, on_data, on_command, on_option,
                                              on_subnegotiation};

    *peer = (struct peer){buf_with_cap(1 << 20), buf_with_cap(1 << 20)};
    return wire_new(WIRE_BIT(WIRE_BINARY), WIRE_BIT(WIRE_BINARY), &EVENTS, peer);
}

static void finish(struct wire *wire, struct peer *peer, struct span seen, struct span sent)
{
    assert_span_equal(buf_span(&peer->seen), seen);
    assert_span_equal(buf_span(&peer->sent), sent);
    buf_clear(&peer->seen);
    buf_clear(&peer->sent);
    wire_free(wire);
}

static void expect(struct span input, struct span seen, struct span sent)
{
    for (size_t cut = 0; cut <= input.len; cut++) {
        struct peer peer;
        struct wire *wire = connect_to(&peer);
        struct span rest = input;

        wire_receive(wire, span_split(&rest, cut));
        wire_receive(wire, rest);
        finish(wire, &peer, seen, sent);
    }
}

TEST(data_and_commands_come_in_order)
{
    expect(BYTES("x\xFF\xFFy\xFF\xEFz"), BYTES("x\xFFy<239>z"), BYTES(""));
}

TEST(options_are_agreed_once_or_refused)
{
    expect(BYTES("\xFF\xFD\x00\xFF\xFD\x00\xFF\xFB\x56"), BYTES("<we 0 on>"),
           BYTES("\xFF\xFB\x00\xFF\xFE\x56"));
}

TEST(only_subnegotiations_in_use_get_through)
{
    expect(BYTES("\xFF\xFA\x1F\x00\xFF\xFF\x00\x18\xFF\xF0"), BYTES("<sb 31, 4>"), BYTES(""));
    expect(BYTES("\xFF\xFA\x56\xFF\xF0x\xFF\xFA\x27\xFF\xF0y\xFF\xFA\x46\x01\xFF\xF0z"),
           BYTES("xyz"), BYTES(""));
}

TEST(a_command_inside_a_subnegotiation_abandons_it)
{
    expect(BYTES("\xFF\xFA\x18\x00\xFF\xEFx"), BYTES("<239>x"), BYTES(""));
    expect(BYTES("\xFF\xFA\x18\x00\xFF\xFA\x56\xFF\xF0x"), BYTES("x"), BYTES(""));
}

TEST(a_long_subnegotiation_is_dropped_whole)
{
    struct buf input = buf_with_cap(1024);

    buf_append(&input, BYTES("\xFF\xFA\x18"));
    buf_fill(&input, 'A', GUARD_COMMAND_MAX);
    buf_append(&input, BYTES("\xFF\xF0x"));
    expect(buf_span(&input), BYTES("x"), BYTES(""));
    buf_clear(&input);
}

TEST(a_refused_request_raises_one_event)
{
    struct peer peer;
    struct wire *wire = connect_to(&peer);

    wire_request(wire, WIRE_REMOTE, WIRE_WINDOW_SIZE, true);
    wire_receive(wire, BYTES("\xFF\xFC\x1F\xFF\xFC\x1F"));
    finish(wire, &peer, BYTES("<they 31 off>"), BYTES("\xFF\xFD\x1F"));
}

TEST(any_record_comes_back_unchanged)
{
    uint32_t seed = 854;
    struct peer near, far;
    struct wire *sender = connect_to(&near), *receiver = connect_to(&far);
    struct buf record = buf_with_cap(1 << 20);

    for (int i = 0; i < 40000; i++)
        buf_append_u8(&record, (uint8_t)(250 + random_below(&seed, 8)));
    wire_send_record(sender, BYTES(""), buf_span(&record));
    wire_receive(receiver, buf_span(&near.sent));
    buf_append_text(&record, "<239>");
    finish(receiver, &far, buf_span(&record), BYTES(""));
    buf_clear(&near.sent);
    buf_clear(&record);
    wire_free(sender);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(data_and_commands_come_in_order),
        cmocka_unit_test(options_are_agreed_once_or_refused),
        cmocka_unit_test(only_subnegotiations_in_use_get_through),
        cmocka_unit_test(a_command_inside_a_subnegotiation_abandons_it),
        cmocka_unit_test(a_long_subnegotiation_is_dropped_whole),
        cmocka_unit_test(a_refused_request_raises_one_event),
        cmocka_unit_test(any_record_comes_back_unchanged),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
