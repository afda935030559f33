#include "protocols/telnet/tn3270_terminal.h"

#include "tests/unit/support.h"

#define ASKS                                                                                       \
    "\xFF\xFD\x27\xFF\xFD\x18\xFF\xFA\x18\x01\xFF\xF0"                                             \
    "\xFF\xFD\x19\xFF\xFB\x19\xFF\xFD\x00\xFF\xFB\x00"

struct bench {
    struct tn3270_terminal terminal;
    struct buf sent;
    struct buf heard; /* the text, and each record in <>, or in <! if it was cut */
};

static void on_send(void *owner, struct span bytes)
{
    buf_append(&((struct bench *)owner)->sent, bytes);
}

static void on_record(void *owner, const struct record *record)
{
    struct bench *bench = owner;

    buf_append_u8(&bench->heard, '<');
    if (bench->terminal.link.enhanced)
        buf_printf(&bench->heard, "%u %u %u:", record->type, record->response, record->sequence);
    buf_append(&bench->heard, record->data);
    buf_append_u8(&bench->heard, record->cut ? '!' : '>');
}

static void on_text(void *owner, struct span text)
{
    buf_append(&((struct bench *)owner)->heard, text);
}

static void start(struct bench *bench)
{
    static const struct tn3270_events events = {on_send, on_record, on_text, NULL};
    static const struct device device = {"IBM-3278-2", "0700", false, FUNCTIONS_OF_DISPLAY};

    bench->sent = buf_with_cap(1024);
    bench->heard = buf_with_cap(2 * RECORD_MAX);
    assert_true(tn3270_terminal_init(&bench->terminal, &device, &events, bench));
}

static void stop(struct bench *bench)
{
    tn3270_release(&bench->terminal.link);
    buf_clear(&bench->sent);
    buf_clear(&bench->heard);
}

static void feed(struct bench *bench, struct span bytes)
{
    while (bytes.len > 0)
        tn3270_receive(&bench->terminal.link, &bytes);
}

TEST(it_only_answers_and_finds_the_records_however_the_bytes_are_split)
{
    struct span host = BYTES("hi" ASKS "x\xFF\xFFy\xEFz\xFF\xEF\xFF\xEF"
                             "\xFF\xFD\x19w\xFF\xEF");

    for (size_t piece = 1; piece <= host.len; piece++) {
        struct bench bench;

        start(&bench);
        assert_int_equal(buf_len(&bench.sent), 0);
        for (struct span rest = host; rest.len > 0;)
            feed(&bench, span_split(&rest, piece));
        assert_span_equal(buf_span(&bench.heard), BYTES("hi<x\xFFy\xEFz><w>"));
        assert_span_equal(buf_span(&bench.sent),
                          BYTES("\xFF\xFC\x27\xFF\xFB\x18\xFF\xFA\x18\x00IBM-3278-2@0700\xFF\xF0"
                                "\xFF\xFB\x19\xFF\xFD\x19\xFF\xFB\x00\xFF\xFD\x00"));
        stop(&bench);
    }
}

TEST(one_call_takes_one_record_at_most)
{
    struct span input = BYTES(ASKS "x\xFF\xEFy\xFF\xEF");
    struct bench bench;

    start(&bench);
    tn3270_receive(&bench.terminal.link, &input);
    assert_span_equal(buf_span(&bench.heard), BYTES("<x>"));
    assert_span_equal(input, BYTES("y\xFF\xEF"));
    stop(&bench);
}

TEST(a_record_past_the_cap_is_cut_and_the_next_is_whole)
{
    static const uint8_t filler[5000];
    struct bench bench;

    start(&bench);
    feed(&bench, BYTES(ASKS));
    for (unsigned i = 0; i < 40; i++)
        feed(&bench, span_of(filler, sizeof filler));
    feed(&bench, BYTES("\xFF\xEFx\xFF\xEF"));
    buf_consume(&bench.heard, 1 + RECORD_MAX);
    assert_span_equal(buf_span(&bench.heard), BYTES("!<x>"));
    stop(&bench);
}

#define SB(body) "\xFF\xFA\x28" body "\xFF\xF0"
#define OFFER "\xFF\xFD\x28" SB("\x08\x02")
#define REQUEST                                                                                    \
    "\xFF\xFB\x28" SB("\x02\x07IBM-3278-2\x01"                                                     \
                      "0700")
#define GRANT SB("\x02\x04IBM-3278-2\x01LU1")
#define PROPOSAL SB("\x03\x07\x00\x02\x04")

static void assert_dialogue(struct span host, struct span sent, struct span heard)
{
    for (size_t piece = 1; piece <= host.len; piece++) {
        struct bench bench;

        start(&bench);
        for (struct span rest = host; rest.len > 0;)
            feed(&bench, span_split(&rest, piece));
        assert_span_equal(buf_span(&bench.sent), sent);
        assert_span_equal(buf_span(&bench.heard), heard);
        stop(&bench);
    }
}

TEST(tn3270e_settles_on_the_functions_that_both_have_and_reads_headers)
{
    assert_dialogue(BYTES(OFFER GRANT SB("\x03\x07\x02\x63") SB(
                        "\x03\x04\x02") "\x07\x00\x02\x00\xFF\xFFx\xFF\xEF\x00\x00\xFF\xEF"),
                    BYTES(REQUEST PROPOSAL SB("\x03\x07\x02")), BYTES("<7 2 255:x>"));
}

TEST(a_rejected_device_or_a_change_of_mind_leads_to_plain_records)
{
    assert_dialogue(BYTES(OFFER SB("\x02\x06\x05\x03") "\xFF\xFD\x19x\xFF\xEF"),
                    BYTES(REQUEST "\xFF\xFC\x28\xFF\xFB\x19"), BYTES("<x>"));
    assert_dialogue(BYTES(OFFER GRANT SB("\x03\x04") "\xFF\xFE\x28\xFF\xFD\x19x\xFF\xEF"),
                    BYTES(REQUEST PROPOSAL "\xFF\xFC\x28\xFF\xFB\x19"), BYTES("<x>"));
    assert_dialogue(BYTES(OFFER GRANT SB("\x03\x04") "\xFF\xFC\x28\xFF\xFD\x19x\xFF\xEF"),
                    BYTES(REQUEST PROPOSAL "\xFF\xFC\x28\xFF\xFB\x19"), BYTES("<x>"));
}

TEST(a_host_that_insists_on_a_function_is_not_argued_with_for_ever)
{
#define DEMAND SB("\x03\x07\x03")
#define NONE SB("\x03\x07")
    assert_dialogue(BYTES(OFFER GRANT DEMAND DEMAND DEMAND DEMAND DEMAND),
                    BYTES(REQUEST PROPOSAL NONE NONE NONE "\xFF\xFC\x28"), BYTES(""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_only_answers_and_finds_the_records_however_the_bytes_are_split),
        cmocka_unit_test(one_call_takes_one_record_at_most),
        cmocka_unit_test(a_record_past_the_cap_is_cut_and_the_next_is_whole),
        cmocka_unit_test(tn3270e_settles_on_the_functions_that_both_have_and_reads_headers),
        cmocka_unit_test(a_rejected_device_or_a_change_of_mind_leads_to_plain_records),
        cmocka_unit_test(a_host_that_insists_on_a_function_is_not_argued_with_for_ever),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
