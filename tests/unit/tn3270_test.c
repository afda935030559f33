#include "protocols/telnet/tn3270.h"

#include "tests/unit/support.h"

#define ASKS                                                                                       \
    "\xFF\xFD\x28\xFF\xFD\x18\xFF\xFA\x18\x01\xFF\xF0"                                             \
    "\xFF\xFD\x19\xFF\xFB\x19\xFF\xFD\x00\xFF\xFB\x00"

struct bench {
    struct tn3270 tn3270;
    struct buf sent;
    struct buf heard; /* the text, and each record in <>, or in <! if it was cut */
};

static void on_send(void *owner, struct span bytes)
{
    buf_append(&((struct bench *)owner)->sent, bytes);
}

static void on_record(void *owner, struct span record, bool whole)
{
    struct bench *bench = owner;

    buf_append_u8(&bench->heard, '<');
    buf_append(&bench->heard, record);
    buf_append_u8(&bench->heard, whole ? '>' : '!');
}

static void on_text(void *owner, struct span text)
{
    buf_append(&((struct bench *)owner)->heard, text);
}

static void start(struct bench *bench)
{
    static const struct tn3270_events events = {on_send, on_record, on_text};

    bench->sent = buf_with_cap(1024);
    bench->heard = buf_with_cap(2 * TN3270_RECORD_MAX);
    assert_true(tn3270_init(&bench->tn3270, "IBM-3278-2", "0700", &events, bench));
}

static void stop(struct bench *bench)
{
    tn3270_release(&bench->tn3270);
    buf_clear(&bench->sent);
    buf_clear(&bench->heard);
}

static void feed(struct bench *bench, struct span bytes)
{
    while (bytes.len > 0)
        tn3270_receive(&bench->tn3270, &bytes);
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
                          BYTES("\xFF\xFC\x28\xFF\xFB\x18\xFF\xFA\x18\x00IBM-3278-2@0700\xFF\xF0"
                                "\xFF\xFB\x19\xFF\xFD\x19\xFF\xFB\x00\xFF\xFD\x00"));
        stop(&bench);
    }
}

TEST(one_call_takes_one_record_at_most)
{
    struct span input = BYTES(ASKS "x\xFF\xEFy\xFF\xEF");
    struct bench bench;

    start(&bench);
    tn3270_receive(&bench.tn3270, &input);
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
    buf_consume(&bench.heard, 1 + TN3270_RECORD_MAX);
    assert_span_equal(buf_span(&bench.heard), BYTES("!<x>"));
    stop(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_only_answers_and_finds_the_records_however_the_bytes_are_split),
        cmocka_unit_test(one_call_takes_one_record_at_most),
        cmocka_unit_test(a_record_past_the_cap_is_cut_and_the_next_is_whole),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
