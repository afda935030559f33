#include "protocols/tape/izot.h"
#include "tests/unit/memory_medium.h"
#include "tests/unit/support.h"

enum { READY = 0x0200 };

static const enum image_format FORMATS[] = {IMAGE_AWS, IMAGE_TAP};

static struct memory_medium memory;
static struct image image;
static struct izot izot;

static void mount(enum image_format format, struct span content)
{
    image_init(&image, memory_fill(&memory, content), format);
    izot = (struct izot){.drives[0] = {&image, true, 0}};
}

/* The status without the bits that say "ready" and "writing allowed". */
static unsigned command(unsigned word)
{
    return izot_command(&izot, (uint16_t)(READY | word)) & ~(READY | IZOT_WRITABLE);
}

static void assert_reads(struct span block)
{
    assert_int_equal(command(IZOT_READ), 0);
    assert_span_equal(izot.block, block);
}

/* Long division by x^9 + x^6 + x^5 + x^4 + x^3 + 1, where the parity track is x^0. */
static unsigned crc_by_division(struct span block)
{
    unsigned remainder = 0, crc = 0;

    for (uint8_t byte; span_take_u8(&block, &byte);) {
        unsigned ones = 0;

        for (unsigned track = 0; track < 8; track++) {
            remainder ^= (byte >> (7 - track) & 1U) << (track + 1);
            ones += byte >> track & 1;
        }
        remainder = (remainder ^ (ones % 2 == 0)) << 1;
        if (remainder & 01000)
            remainder ^= 01171;
    }
    for (unsigned power = 0; power < 9; power++)
        crc |= (remainder >> power & 1) << (8 - power);
    return crc ^ 0727;
}

TEST(a_block_and_its_checks_leave_727_and_even_tracks)
{
    uint32_t seed = 5003;
    uint8_t bytes[100];

    for (size_t len = 1; len <= sizeof bytes; len++) {
        struct ninetrack_registers registers = {0};

        for (size_t i = 0; i < len; i++) {
            bytes[i] = (uint8_t)random_below(&seed, 256);
            assert_int_equal(__builtin_popcount(ninetrack_frame(bytes[i])) % 2, 1);
            ninetrack_pass(&registers, ninetrack_frame(bytes[i]));
        }
        struct ninetrack_checks checks = ninetrack_checks_of(span_of(bytes, len));
        assert_int_equal(checks.crc, crc_by_division(span_of(bytes, len)));
        ninetrack_pass(&registers, checks.crc);
        assert_int_equal(registers.crc, 0727);
        assert_int_equal(registers.lrc ^ checks.lrc, 0);
    }
}

TEST(the_words_have_their_bits_where_the_report_puts_them)
{
    mount(IMAGE_AWS, BYTES(""));
    izot.drives[3] = (struct izot_drive){&image, false, 0};
    assert_int_equal(izot_command(&izot, 0x0200), 0x0320); /* drive 1: writable, load point */
    assert_int_equal(izot_command(&izot, 0x1000), 0x1020); /* drive 4 */
    assert_int_equal(izot_command(&izot, 0x0400), 0);      /* drive 2 has no tape */
    assert_int_equal(izot_command(&izot, 0x0210), 0x0308); /* write a tape mark */
    assert_int_equal(izot_command(&izot, 0x0240), 0x0380); /* rewind */
    assert_int_equal(izot_command(&izot, 0x0280), 0x030C); /* a mark is also a CRC error */
    assert_int_equal(izot.checks.lrc, 023);
    assert_int_equal(izot_command(&izot, 0x0280), 0x0310); /* blank tape, and the mark forgotten */
    assert_int_equal(izot_command(&izot, 0x0202), 0x0328); /* a block back */
    assert_int_equal(izot_command(&izot, 0x0204), 0x0308); /* a file forward */
    assert_int_equal(izot_command(&izot, 0x0208), 0x0328); /* a file back */
    assert_int_equal(izot_command(&izot, 0x0201), 0x0308); /* a block forward */
    assert_int_equal(izot_command(&izot, 0x0220), 0x0300); /* erase */
}

TEST(all_commands_but_rewind_and_reset_interrupt)
{
    mount(IMAGE_AWS, BYTES(""));
    for (unsigned bit = 7; bit <= 15; bit++) {
        assert_int_equal(izot_command(&izot, IZOT_RESET), 0);
        command(0);
        assert_false(izot.interrupt);
        command(IZOT_BIT(bit));
        assert_int_equal(izot.interrupt, bit != 9);
    }
}

TEST(words_go_to_tape_low_byte_first_and_8192_at_most)
{
    static uint16_t words[IZOT_WORDS_MAX + 1] = {0x0102, 0x0304}, back[IZOT_WORDS_MAX];
    size_t count = COUNT_OF(back);

    mount(IMAGE_TAP, BYTES(""));
    assert_true(izot_write_words(&izot, 0, words, 0) & IZOT_SYNC_FAULT);
    assert_true(izot_write_words(&izot, 0, words, 8193) & IZOT_SYNC_FAULT);
    izot_write_words(&izot, 0, words, 2);
    assert_span_equal(span_of(memory.bytes, memory.medium.size), BYTES("\4\0\0\0\2\1\4\3\4\0\0\0"));
    izot_write_words(&izot, 0, words, 8192);
    command(IZOT_BLOCK_BACK);
    assert_int_equal(izot_read_words(&izot, 0, back, &count), READY | IZOT_WRITABLE);
    assert_int_equal(count, 8192);
    assert_memory_equal(back, words, sizeof back);
}

TEST(impossible_commands_move_nothing)
{
    mount(IMAGE_TAP, BYTES("\0\0\0\0"));
    assert_int_equal(command(IZOT_READ | IZOT_ERASE), IZOT_SYNC_FAULT | IZOT_LOAD_POINT);
    assert_int_equal(command(izot_drive_bit(1) | IZOT_READ), IZOT_SYNC_FAULT);
    izot.drives[0].writable = false;
    assert_int_equal(command(IZOT_ERASE), IZOT_SYNC_FAULT | IZOT_LOAD_POINT);
    assert_true(izot_write(&izot, 0, BYTES("A")) & IZOT_SYNC_FAULT);
    assert_int_equal(memory.medium.size, 4);
}

TEST(the_end_of_tape_shows_from_its_marker_on)
{
    mount(IMAGE_AWS, BYTES(""));
    izot.drives[0].end_marker = 10;
    assert_false(izot_write(&izot, 0, BYTES("AB")) & IZOT_END_OF_TAPE);
    assert_true(izot_write(&izot, 0, BYTES("CD")) & IZOT_END_OF_TAPE);
    assert_int_equal(command(IZOT_BLOCK_BACK), 0);
}

TEST(a_block_marked_as_bad_fails_all_three_checks)
{
    mount(IMAGE_TAP, BYTES("\2\0\0\x80XY\2\0\0\x80"));
    assert_int_equal(command(IZOT_READ), IZOT_CRC_ERROR | IZOT_LRC_ERROR | IZOT_PARITY_ERROR);
    assert_span_equal(izot.block, BYTES("XY"));
}

TEST(tap_has_gaps_an_end_and_odd_blocks_with_or_without_padding)
{
    mount(IMAGE_TAP,
          BYTES("\1\0\0\0X\1\0\0\0\xFE\xFF\xFF\xFF\1\0\0\0Y\0\1\0\0\0\xFF\xFF\xFF\xFFZ"));
    assert_reads(BYTES("X"));
    assert_reads(BYTES("Y"));
    assert_int_equal(command(IZOT_READ), IZOT_SYNC_FAULT);
    assert_null(image.fault);
    assert_int_equal(command(IZOT_BLOCK_BACK), 0);
    assert_int_equal(command(IZOT_BLOCK_BACK), IZOT_LOAD_POINT);
}

TEST(aws_joins_chunks_in_both_directions)
{
    mount(IMAGE_AWS, BYTES("\2\0\0\0\x80\0WX\1\0\2\0\0\0Y\1\0\1\0\x20\0Z"));
    assert_reads(BYTES("WXYZ"));
    assert_int_equal(command(IZOT_BLOCK_BACK), IZOT_LOAD_POINT);
}

/* The model is a list of lengths, where 0 is a mark. A block is the start of `noise`. */
TEST(random_moves_and_writes_agree_with_a_list)
{
    static uint8_t noise[IMAGE_BLOCK_MAX];
    uint32_t seed = 765;

    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)random_below(&seed, 256);
    for (size_t format = 0; format < COUNT_OF(FORMATS); format++) {
        size_t lengths[2000], count = 0, at = 0;

        mount(FORMATS[format], BYTES(""));
        for (size_t step = 0; step < COUNT_OF(lengths); step++) {
            uint32_t choice = random_below(&seed, 8);
            size_t len = step % 97 == 0 ? sizeof noise : random_below(&seed, 6);

            if (choice < 2) {
                if (image_write(&image, span_of(noise, len))) {
                    lengths[at++] = len;
                    count = at;
                }
            } else if (choice < 5) {
                bool mark = command(IZOT_BLOCK_BACK) & IZOT_MARK;
                assert_int_equal(mark, at > 0 && lengths[--at] == 0);
            } else if (at == count) {
                assert_true(command(IZOT_READ) & IZOT_SYNC_FAULT);
            } else {
                assert_int_equal(!!(command(IZOT_READ) & IZOT_MARK), lengths[at] == 0);
                assert_span_equal(izot.block, span_of(noise, lengths[at++]));
            }
            assert_null(choice < 2 ? NULL : image.fault);
        }
    }
}

static void write_sample(enum image_format format)
{
    mount(format, BYTES(""));
    izot_write(&izot, 0, BYTES("ABCDE"));
    command(IZOT_WRITE_MARK);
    izot_write(&izot, 0, BYTES("FG"));
    command(IZOT_REWIND);
}

TEST(a_cut_at_any_byte_gives_its_offset_and_the_data_before_it)
{
    static const char *const KEPT[] = {"......ABCDE............FG", "....ABCDE.............FG...."};

    for (size_t format = 0; format < COUNT_OF(FORMATS); format++) {
        for (size_t cut = 0; cut <= strlen(KEPT[format]); cut++) {
            uint8_t storage[2][8];
            struct buf found = buf_over(storage[0], 8), expected = buf_over(storage[1], 8);

            write_sample(FORMATS[format]);
            memory.medium.size = cut;
            while (!(command(IZOT_READ) & IZOT_SYNC_FAULT))
                buf_append(&found, izot.block);
            buf_append(&found, izot.block);
            for (size_t i = 0; i < cut; i++)
                buf_fill(&expected, KEPT[format][i], KEPT[format][i] != '.');
            assert_span_equal(buf_span(&found), buf_span(&expected));
            assert_int_equal(image.fault ? image.fault_offset : image.position.offset, cut);
        }
    }
}

TEST(no_damage_leads_outside_the_image)
{
    uint32_t seed = 82;

    for (size_t round = 0; round < 4000; round++) {
        write_sample(FORMATS[round % 2]);
        memory.bytes[random_below(&seed, (uint32_t)memory.medium.size)] =
            (uint8_t)random_below(&seed, 256);
        for (size_t step = 0; step < 12; step++) {
            command(random_below(&seed, 3) ? IZOT_READ : IZOT_BLOCK_BACK);
            assert_true(image.position.offset <= memory.medium.size);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_and_its_checks_leave_727_and_even_tracks),
        cmocka_unit_test(the_words_have_their_bits_where_the_report_puts_them),
        cmocka_unit_test(all_commands_but_rewind_and_reset_interrupt),
        cmocka_unit_test(words_go_to_tape_low_byte_first_and_8192_at_most),
        cmocka_unit_test(impossible_commands_move_nothing),
        cmocka_unit_test(the_end_of_tape_shows_from_its_marker_on),
        cmocka_unit_test(a_block_marked_as_bad_fails_all_three_checks),
        cmocka_unit_test(tap_has_gaps_an_end_and_odd_blocks_with_or_without_padding),
        cmocka_unit_test(aws_joins_chunks_in_both_directions),
        cmocka_unit_test(random_moves_and_writes_agree_with_a_list),
        cmocka_unit_test(a_cut_at_any_byte_gives_its_offset_and_the_data_before_it),
        cmocka_unit_test(no_damage_leads_outside_the_image),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
