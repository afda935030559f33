#include "protocols/base/text_reader.h"

#include "protocols/base/utf8.h"
#include "tests/unit/support.h"

enum { OUTPUT_MAX = 4096 };

static void read_in_two(const struct text_rules *rules, struct span file, size_t cut,
                        struct buf *out)
{
    struct span first = span_split(&file, cut);
    struct text_reader reader;
    char error[TEXT_ERROR_SIZE];
    uint32_t code;

    assert_true(text_reader_open(&reader, rules));
    while (text_reader_take(&reader, &first, &code))
        utf8_append(out, code);
    text_reader_end(&reader);
    while (text_reader_take(&reader, &file, &code))
        utf8_append(out, code);
    if (reader.state != TEXT_ENDED) {
        text_reader_describe(&reader, error);
        buf_printf(out, "<%s>", error);
    }
    text_reader_close(&reader);
}

static void assert_reads(struct text_rules rules, const char *file, const char *expected)
{
    for (size_t cut = 0; cut <= strlen(file); cut++) {
        struct buf out = buf_with_cap(OUTPUT_MAX);

        read_in_two(&rules, span_of_text(file), cut, &out);
        assert_span_equal(buf_span(&out), span_of_text(expected));
        buf_clear(&out);
    }
}

TEST(tabs_go_to_every_eighth_column_counted_in_letters)
{
    assert_reads((struct text_rules){0}, "\ta\n1234567\tb\nи\u0306 \tc",
                 "        a\n1234567 b\nй       c\n");
}

TEST(blanks_of_any_kind_may_pass_the_end_of_the_record)
{
    assert_reads((struct text_rules){.columns = 3}, "a\u00A0b \t\u00A0\u202F\r\r\n \t\nabc",
                 "a b\n\nabc\n");
}

TEST(blanks_of_any_kind_can_be_kept)
{
    assert_reads((struct text_rules){.columns = 3, .keep_blanks = true}, "a \nb\t\u00A0\nc    \n",
                 "a \nb\t\u00A0\nc  \n");
}

TEST(a_letter_and_its_accents_take_one_column)
{
    assert_reads((struct text_rules){.columns = 4}, "И\u0306е\u0308u\u0308ι\u0308\u0301", "Йёüΐ\n");
    assert_reads((struct text_rules){0}, "\u0301q\u0301 \u0301", "\u0301q\u0301 \u0301\n");
}

TEST(upper_makes_capitals_that_the_code_pages_have)
{
    assert_reads((struct text_rules){.upper = true}, "aéе\u0308łωßµÿ÷", "AÉЁŁΩßµÿ÷\n");
}

TEST(a_fault_names_its_line)
{
    assert_reads((struct text_rules){.columns = 3}, "abc\nab\tc  \nd",
                 "abc\nab <line 2 is over 3 columns long: it has 9>");
    assert_reads((struct text_rules){0}, "a\r\r\n\xFFz",
                 "a\n<line 2: the byte FF is not UTF-8 text>");
}

TEST(an_accent_finds_its_letter_across_the_edge_of_the_window)
{
    for (size_t lead = TEXT_WINDOW - 5; lead <= TEXT_WINDOW; lead++) {
        struct buf file = buf_with_cap(OUTPUT_MAX), lines = buf_with_cap(OUTPUT_MAX);
        char error[TEXT_ERROR_SIZE];

        buf_fill(&file, 'x', lead);
        buf_append_text(&file, "и\u0306");
        assert_true(text_read_whole(buf_span(&file), &(struct text_rules){0}, &lines, error));
        buf_consume(&lines, lead);
        assert_span_equal(buf_span(&lines), BYTES("й\n"));
        buf_clear(&file);
        buf_clear(&lines);
    }
}

TEST(a_file_that_outgrows_its_room_is_not_cut_in_silence)
{
    char storage[8], error[TEXT_ERROR_SIZE];
    struct buf lines = buf_over(storage, sizeof storage);

    assert_false(text_read_whole(BYTES("a\n\tb"), &(struct text_rules){0}, &lines, error));
    assert_string_equal(error, "line 2: there is no room for more");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tabs_go_to_every_eighth_column_counted_in_letters),
        cmocka_unit_test(blanks_of_any_kind_may_pass_the_end_of_the_record),
        cmocka_unit_test(blanks_of_any_kind_can_be_kept),
        cmocka_unit_test(a_letter_and_its_accents_take_one_column),
        cmocka_unit_test(upper_makes_capitals_that_the_code_pages_have),
        cmocka_unit_test(a_fault_names_its_line),
        cmocka_unit_test(an_accent_finds_its_letter_across_the_edge_of_the_window),
        cmocka_unit_test(a_file_that_outgrows_its_room_is_not_cut_in_silence),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
