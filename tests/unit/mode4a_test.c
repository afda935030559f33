#include "protocols/mode4a/deck.h"
#include "protocols/mode4a/site.h"
#include "protocols/mode4a/text.h"
#include "tests/unit/support.h"

#define SYNCS "\x16\x16\x16\x16"
#define POLL_71 "\x01\xF1\xE0\x85\x83\xE9"

/* Feeds two pieces, and returns how many frames they held. The last one is in `frame`. */
static int receive(struct mode4a_receiver *receiver, struct span wire, size_t cut,
                   struct mode4a_frame *frame)
{
    struct span first = span_split(&wire, cut);
    int count = 0;

    while (mode4a_receive(receiver, &first, frame) || mode4a_receive(receiver, &wire, frame))
        count++;
    return count;
}

static void assert_received(struct span wire, struct mode4a_frame expected)
{
    for (size_t cut = 0; cut <= wire.len; cut++) {
        struct mode4a_receiver receiver = {0};
        struct mode4a_frame frame = {0};

        assert_int_equal(receive(&receiver, wire, cut, &frame), 1);
        assert_true(frame.site == expected.site && frame.station == expected.station);
        assert_true(frame.code == expected.code && frame.e_code == expected.e_code);
        assert_int_equal(frame.damaged, expected.damaged);
        assert_span_equal(frame.data, expected.data);
    }
}

static struct mode4a_frame bare(uint8_t site, uint8_t station, uint8_t code)
{
    return (struct mode4a_frame){.site = site, .station = station, .code = code};
}

static struct mode4a_frame with_text(struct mode4a_frame frame, const char *text)
{
    frame.data = span_of_text(text);
    frame.e_code = MODE4A_E1;
    return frame;
}

static void assert_example(struct mode4a_frame frame, struct span wire)
{
    uint8_t storage[MODE4A_FRAME_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    mode4a_encode(MODE4A_INTERCOM, &frame, &out);
    assert_span_equal(buf_span(&out), wire);
    assert_received(wire, frame);
}

TEST(the_papers_six_frames_pass_both_ways)
{
    assert_example(bare(0x71, 0x60, MODE4A_POLL), BYTES(SYNCS POLL_71));
    assert_example(bare(0x77, 0x61, MODE4A_REJECT), BYTES(SYNCS "\x01\xF7\x61\x98\x83\x73"));
    assert_example(bare(0x71, 0x61, MODE4A_ACK), BYTES(SYNCS "\x01\xF1\x61\x86\x83\x6B"));
    assert_example(bare(0x72, 0x61, MODE4A_ERROR), BYTES(SYNCS "\x01\xF2\x61\x15\x83\xFB"));
    assert_example(with_text(bare(0x71, 0x61, MODE4A_READ), "EDITOR"),
                   BYTES(SYNCS "\x01\xF1\x61\x13\x45\xC4\x49\x54\x4F\x52\x9B\xC2\x83\x26"));
    assert_example(with_text(bare(0x74, 0x61, MODE4A_WRITE), "COMMAND-"),
                   BYTES(SYNCS "\x01\xF4\x61\x91\x43\x4F\xCD\xCD\xC1\xCE\xC4\xAD\x9B\xC2\x83\x4A"));
}

TEST(sync_does_not_count_and_soh_starts_afresh)
{
    struct mode4a_frame poll = bare(0x71, 0x60, MODE4A_POLL);

    assert_received(BYTES("\x01\x16\xF1\x16\xE0\x85\x16\x83\xE9"), poll);
    assert_received(BYTES("\x83\x83\x01\xF4\x61\x91\x43" POLL_71), poll);
}

TEST(the_byte_after_etx_is_mp_and_bad_parity_is_never_framing)
{
    struct mode4a_frame damaged = bare(0x71, 0x60, MODE4A_POLL);

    damaged.damaged = true;
    assert_received(BYTES("\x01\xF1\xE0\x85\x83\x16"), damaged);
    assert_received(BYTES("\x01\xF1\xE0\x85\x83" POLL_71), damaged);
    assert_received(BYTES("\x01\xF1\xE0\x85\x81\x03\x96\x83\xE9"), damaged);
}

TEST(no_flipped_bit_gives_a_good_frame)
{
    uint8_t wire[] = "\x01\xF4\x61\x91\x43\x4F\xCD\xCD\xC1\xCE\xC4\xAD\x9B\xC2\x83\x4A";

    for (size_t bit = 0; bit < 8 * (sizeof wire - 1); bit++) {
        struct mode4a_receiver receiver = {0};
        struct mode4a_frame frame = {0};

        wire[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_true(receive(&receiver, BYTES(wire), 0, &frame) == 0 || frame.damaged);
        wire[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

/* One exchange of a dialogue. A READ in the reply means that a typed line waits. */
struct exchange {
    uint8_t code, station, reply_code, reply_station;
};

static struct mode4a_frame answer(struct mode4a_site *site, const struct mode4a_frame *frame,
                                  bool typed)
{
    struct site_verdict verdict = mode4a_site_hear(site, frame);

    if (verdict.task == SITE_POLLED)
        return mode4a_site_send(site, BYTES("EDITOR"), typed ? MODE4A_E1 : 0);
    return verdict.task == SITE_WRITTEN ? mode4a_site_receive(site, frame, true) : verdict.reply;
}

static void assert_dialogue(const struct exchange *exchanges, size_t count)
{
    for (size_t cut = 0; cut < 20; cut++) {
        struct mode4a_receiver receiver = {0};
        struct mode4a_site site;

        mode4a_site_init(&site, 0x71);
        for (const struct exchange *step = exchanges; step < exchanges + count; step++) {
            struct mode4a_frame frame = with_text(bare(0x71, step->station, step->code), "TEXT");
            uint8_t storage[MODE4A_FRAME_MAX];
            struct buf wire = buf_over(storage, sizeof storage);

            mode4a_encode(MODE4A_INTERCOM, &frame, &wire);
            storage[buf_len(&wire) - 1] ^= step->reply_code == MODE4A_ERROR;
            assert_int_equal(receive(&receiver, buf_span(&wire), cut, &frame), 1);
            frame = answer(&site, &frame, step->reply_code == MODE4A_READ);
            assert_int_equal(frame.code, step->reply_code);
            assert_int_equal(frame.station, step->reply_station);
        }
    }
}

TEST(the_papers_three_dialogues_pass)
{
    static const struct exchange FIRST[] = {
        {MODE4A_WRITE, 0x71, MODE4A_ACK, 0x71},   {MODE4A_POLL, 0x60, MODE4A_REJECT, 0x70},
        {MODE4A_POLL, 0x60, MODE4A_REJECT, 0x70}, {MODE4A_WRITE, 0x61, MODE4A_ACK, 0x61},
        {MODE4A_POLL, 0x70, MODE4A_READ, 0x61},   {MODE4A_WRITE, 0x71, MODE4A_ERROR, 0x61},
        {MODE4A_WRITE, 0x71, MODE4A_ACK, 0x71}};

    assert_dialogue(FIRST, COUNT_OF(FIRST));
    for (uint8_t retry = 0x61; retry <= 0x71; retry += MODE4A_SEQUENCE_BIT) {
        const struct exchange second[] = {{MODE4A_WRITE, 0x71, MODE4A_ACK, 0x71},
                                          {MODE4A_POLL, retry, MODE4A_REJECT, 0x70},
                                          {MODE4A_WRITE, 0x61, MODE4A_ACK, 0x61}};
        const struct exchange third[] = {{MODE4A_WRITE, 0x61, MODE4A_ACK, 0x61},
                                         {MODE4A_WRITE, 0x71, MODE4A_ERROR, 0x61},
                                         {MODE4A_POLL, retry, MODE4A_REJECT, 0x60},
                                         {MODE4A_WRITE, 0x71, MODE4A_ACK, 0x71}};

        assert_dialogue(second, COUNT_OF(second));
        assert_dialogue(third, COUNT_OF(third));
    }
}

static void assert_shown(enum mode4a_dialect dialect, struct span data, struct span expected)
{
    struct mode4a_frame write = {.code = MODE4A_WRITE, .data = data};
    struct buf script = buf_with_cap(MODE4A_SCRIPT_MAX), out = buf_with_cap(MODE4A_SCRIPT_MAX);

    mode4a_decode(dialect, &write, &(bool){false}, &script);
    mode4a_render(buf_span(&script), MODE4A_ROLL, false, &out);
    assert_span_equal(buf_span(&out), expected);
    buf_clear(&script);
    buf_clear(&out);
}

TEST(escapes_give_line_ends_blanks_and_zeros)
{
    assert_shown(MODE4A_INTERCOM, BYTES("a\033Ab\033@c\033Pd\033\ne\rf\ng\r\n\nh"),
                 BYTES("a\r\nb\r\nc\r\nd\r\ne\r\nf\r\ng\r\n\r\nh"));
    assert_shown(MODE4A_INTERCOM, BYTES("1\033#2\033C3\033O"), BYTES("1   20003000000000000000"));
    assert_shown(MODE4A_INTERCOM, BYTES("\033[2J\033\033\a\b\x7F\033B\033\"\033"), BYTES("2J"));
    assert_shown(MODE4A_EI200, BYTES("\x38\x39\x50\x41\x3E\x43\x3E\x50\x1B\x60\x5F"),
                 BYTES("HI 1000\r\n&"));
}

TEST(no_two_bytes_from_a_host_give_a_control_but_a_line_end)
{
    for (unsigned both = 0; both < 2 * 128 * 128; both++) {
        const uint8_t data[] = {both & 0x7F, both >> 7 & 0x7F};
        struct mode4a_frame write = {.code = MODE4A_WRITE, .data = span_of(data, sizeof data)};
        uint8_t script_storage[32], storage[32];
        struct buf script = buf_over(script_storage, 32), out = buf_over(storage, 32);

        mode4a_decode((enum mode4a_dialect)(both >> 14), &write, &(bool){false}, &script);
        mode4a_render(buf_span(&script), MODE4A_PAGE, true, &out);
        for (size_t i = 0; i < buf_len(&out); i++)
            assert_true((storage[i] >= ' ' && storage[i] <= '~') || storage[i] == '\r' ||
                        storage[i] == '\n');
    }
}

TEST(no_typed_byte_becomes_framing)
{
    for (unsigned both = 0; both < 2 * 256; both++) {
        enum mode4a_dialect dialect = (enum mode4a_dialect)(both >> 8);
        uint8_t typed = (uint8_t)both, sent = 0;
        struct buf data = buf_over(&sent, 1);

        mode4a_encode_text(dialect, span_of(&typed, 1), &data);
        assert_in_range(sent, 0x20, 0x7E);
        assert_int_not_equal(sent, mode4a_escape(dialect));
    }
}

static void assert_printed(enum mode4a_dialect dialect, const char *paper, const char *expected)
{
    for (size_t cut = 0; cut <= strlen(paper); cut++) {
        struct span rest = span_of_text(paper), first = span_split(&rest, cut);
        struct buf out = buf_with_cap(MODE4A_PRINT_GROWTH * strlen(paper));
        struct mode4a_carriage carriage = {0};

        mode4a_print(&carriage, dialect, first, &out);
        mode4a_print(&carriage, dialect, rest, &out);
        assert_span_equal(buf_span(&out), span_of_text(expected));
        buf_clear(&out);
    }
}

TEST(the_first_column_moves_the_paper)
{
    assert_printed(MODE4A_EI200, "1A\n B\n0C\n-D\n+_\n\n1E\nAF\n", "A\nB\n\nC\n\n\nD\r_\n\n\fE\nF");
    assert_printed(MODE4A_INTERCOM, "JA\nAB\n", "\nA\n\fB");
}

static void assert_refused(struct span file, const char *expected)
{
    struct buf cards = buf_with_cap(DECK_FILE_MAX);
    char fault[DECK_FAULT_SIZE];

    assert_false(deck_load(MODE4A_INTERCOM, file, &cards, fault));
    assert_non_null(strstr(fault, expected));
    buf_clear(&cards);
}

TEST(a_deck_that_cannot_be_punched_is_refused_by_line)
{
    assert_refused(BYTES("A\n\t\t\t\t\t\t\t\t\t\tC\n"), "line 2 is over 80 columns");
    assert_refused(BYTES("~eoi\n"), "no cards");
    assert_refused(BYTES("A\n\nЯ\n"), "line 3, column 1: the line cannot carry U+042F");
    assert_refused(BYTES("A\033B"), "line 1");
    assert_refused(BYTES("A\n\xE9t\xE9\n"), "line 2");
    assert_refused(BYTES("\xEF\xBB\xBF"), "no cards");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_six_frames_pass_both_ways),
        cmocka_unit_test(sync_does_not_count_and_soh_starts_afresh),
        cmocka_unit_test(the_byte_after_etx_is_mp_and_bad_parity_is_never_framing),
        cmocka_unit_test(no_flipped_bit_gives_a_good_frame),
        cmocka_unit_test(the_papers_three_dialogues_pass),
        cmocka_unit_test(escapes_give_line_ends_blanks_and_zeros),
        cmocka_unit_test(no_two_bytes_from_a_host_give_a_control_but_a_line_end),
        cmocka_unit_test(no_typed_byte_becomes_framing),
        cmocka_unit_test(the_first_column_moves_the_paper),
        cmocka_unit_test(a_deck_that_cannot_be_punched_is_refused_by_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
