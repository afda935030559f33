#include "protocols/telegraph/block.h"
#include "protocols/telegraph/receiver.h"
#include "protocols/telegraph/sender.h"
#include "protocols/telegraph/transcript.h"
#include "tests/unit/support.h"

TEST(blocks_and_their_data_are_the_same_however_they_are_cut)
{
    const struct span wire = BYTES("\x41\x01\x01\x00\xC0\x0F\x00\x03"
                                   "abc\x99\x00\x00\x07\x80\x02\x00\x01z");

    for (size_t cut = 0; cut <= wire.len; cut++) {
        struct span rest = wire, first = span_split(&rest, cut), pieces[] = {first, rest};
        struct buf seen = buf_with_cap(256);
        struct block_reader reader = {0};
        struct block block;

        for (struct span *input = pieces; input < pieces + COUNT_OF(pieces); input++) {
            while (input->len > 0) {
                struct span data = block_data(&reader, *input);

                buf_append(&seen, data);
                block_take_data(&reader, input, data.len);
                if (block_read(&reader, input, &block))
                    buf_printf(&seen, "[%02X %u %u]", block.command, block.line, block.count);
            }
        }
        assert_span_equal(buf_span(&seen), BYTES("[41 1 256][C0 15 3]abc[99 0 7][80 2 1]z"));
        buf_clear(&seen);
    }
}

/* The time that a VT-340's line takes for `count` times `byte`, by a clock of our own. */
static uint64_t duration_ms(unsigned baud, uint8_t byte, unsigned count)
{
    struct vt340 screen = {0};
    struct receiver receiver = {.vt340 = &screen, .pace.baud = baud};
    struct charset ascii;
    const uint64_t start = 1000000;
    uint64_t now = start;

    assert_true(charset_load(&ascii, CHARSET_ASCII));
    for (unsigned i = 0; i <= count; i++) {
        uint8_t storage[RECEIVER_GROWTH];
        struct buf out = buf_over(storage, sizeof storage);

        for (uint64_t wait; (wait = pace_wait_ms(&receiver.pace, now)) > 0;)
            now += wait;
        receiver_show(&receiver, &ascii, span_of(&byte, 1), &out);
    }
    return now - start;
}

TEST(a_character_takes_ten_bits)
{
    assert_in_range(duration_ms(110, 'A', 110), 10000, 10010);
    assert_in_range(duration_ms(1200, 0, 1200), 10000, 10010);
    assert_in_range(duration_ms(115200, 'A', 11520), 1000, 1010);
}

TEST(above_500_baud_a_slow_control_takes_a_character_more)
{
    assert_in_range(duration_ms(500, VT340_INSERT_LINE, 50), 1000, 1010);
    assert_in_range(duration_ms(600, VT340_INSERT_LINE, 30), 1000, 1010);
    assert_in_range(duration_ms(600, VT340_DELETE_LINE, 30), 1000, 1010);
    assert_in_range(duration_ms(600, VT340_NEW_LINE, 15), 250, 260);
    assert_in_range(duration_ms(600, VT340_NEW_LINE, 15 + 30), 1250, 1260);
}

TEST(what_passes_unseen_is_what_translation_would_give)
{
    unsigned passed = 0;
    uint32_t seed = 340;

    for (int kind = CHARSET_ASCII; kind <= CHARSET_DKOI; kind++) {
        struct charset charset;

        assert_true(charset_load(&charset, (enum charset_kind)kind));
        for (unsigned value = 0; value < 8 * 256; value++) {
            uint8_t text[] = "nineteen characters", storage[sizeof text * RECEIVER_GROWTH];
            struct buf out = buf_over(storage, sizeof storage);
            struct receiver receiver = {0};

            text[random_below(&seed, sizeof text - 1)] = (uint8_t)value;
            if (!receiver_passes(&receiver, &charset, BYTES(text)))
                continue;
            receiver_show(&receiver, &charset, BYTES(text), &out);
            assert_span_equal(buf_span(&out), BYTES(text));
            passed++;
        }
    }
    assert_int_equal(passed, 8 * (3 * 127 + 254 + 256));
}

static void assert_sends(struct sender *sender, uint64_t now_ms, struct span bytes, uint8_t signal)
{
    uint8_t storage[256];
    struct buf out = buf_over(storage, sizeof storage);

    assert_int_equal(sender_take(sender, now_ms, &out), signal);
    assert_span_equal(buf_span(&out), bytes);
}

TEST(a_console_gets_its_next_line_or_signal_when_its_answer_is_over)
{
    struct sender sender;

    sender_init(&sender, 0);
    sender.console = true;
    sender_put(&sender, BYTES("A\r\nB\r\n"), 0);
    sender_put_signal(&sender, 243);
    sender_put(&sender, BYTES("C\r\nD\r\n"), 0);
    assert_sends(&sender, 1000, BYTES("A\r\n"), 0);
    assert_sends(&sender, 1499, BYTES(""), 0);
    assert_sends(&sender, 1500, BYTES("B\r\n"), 0);
    sender_hear(&sender, 1510);
    sender_hear(&sender, 1600);
    assert_sends(&sender, 1699, BYTES(""), 0);
    assert_sends(&sender, 1700, BYTES(""), 243);
    assert_int_equal(sender_wait_ms(&sender, 1700), 2000);
    assert_sends(&sender, 3700, BYTES("C\r\n"), 0);
    sender_hear(&sender, 8650);
    assert_sends(&sender, 8700, BYTES("D\r\n"), 0);
    assert_true(sender_is_empty(&sender));
}

TEST(a_paste_waits_long_for_a_guest_that_stalls_but_a_typed_line_does_not)
{
    struct sender sender;

    sender_init(&sender, 0);
    sender.console = true;
    sender_put(&sender, BYTES("A\r\nB\r\nC\r\nD\r\nE\r\n"), 0);
    assert_sends(&sender, 0, BYTES("A\r\n"), 0);
    sender_hear(&sender, 0);
    assert_sends(&sender, 100, BYTES("B\r\n"), 0);
    assert_int_equal(sender_wait_ms(&sender, 100), 20000);
    assert_sends(&sender, 20100, BYTES("C\r\n"), 0);
    assert_sends(&sender, 22100, BYTES("D\r\n"), 0);
    sender_hear(&sender, 22100);
    assert_sends(&sender, 22200, BYTES("E\r\n"), 0);
    sender_put(&sender, BYTES("F\r\n"), 23000);
    assert_sends(&sender, 24200, BYTES("F\r\n"), 0);
}

TEST(a_console_never_gets_more_than_150_bytes_in_a_line)
{
    for (size_t len = CONSOLE_LINE_MAX - 1; len < CONSOLE_LINE_MAX + 3; len++) {
        struct buf typed = buf_with_cap(256), sent = buf_with_cap(256);
        struct sender sender;

        sender_init(&sender, 0);
        sender.console = true;
        buf_fill(&typed, 'x', len);
        buf_append_text(&typed, "\r\n");
        sender_put(&sender, buf_span(&typed), 0);
        sender_take(&sender, 0, &sent);
        assert_int_equal(buf_len(&sent), MIN_OF(len + 2, 150U));
        assert_int_equal(sender.cut, len > CONSOLE_LINE_MAX);
        buf_clear(&typed);
        buf_clear(&sent);
    }
}

TEST(a_logout_is_not_over_for_an_until_in_an_earlier_line)
{
    struct buf text = buf_with_cap(TRANSCRIPT_MAX);

    buf_append_text(&text, "Last login: Monday\r\nREADY\r\n");
    assert_span_equal(transcript_for_first_step(&text, "login:"), BYTES("READY\r\n"));
    assert_span_equal(transcript_for_first_step(&text, "READY"), buf_span(&text));
    buf_clear(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_and_their_data_are_the_same_however_they_are_cut),
        cmocka_unit_test(a_character_takes_ten_bits),
        cmocka_unit_test(above_500_baud_a_slow_control_takes_a_character_more),
        cmocka_unit_test(what_passes_unseen_is_what_translation_would_give),
        cmocka_unit_test(a_console_gets_its_next_line_or_signal_when_its_answer_is_over),
        cmocka_unit_test(a_paste_waits_long_for_a_guest_that_stalls_but_a_typed_line_does_not),
        cmocka_unit_test(a_console_never_gets_more_than_150_bytes_in_a_line),
        cmocka_unit_test(a_logout_is_not_over_for_an_until_in_an_earlier_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
