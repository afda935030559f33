#include "protocols/base/text.h"
#include "tests/unit/support.h"

enum { OUTPUT_MAX = 64 * 1024 };

/* Feeds two pieces through the smallest output that is allowed. Gives the line at fault, or 0. */
static unsigned long decode(const char *charset, struct span file, size_t cut, struct buf *lines)
{
    struct span first = span_split(&file, cut), pieces[] = {first, file};
    struct buf out = buf_with_cap(TEXT_ROOM);
    struct text_decoder decoder;
    bool good = true;

    assert_true(text_open(&decoder, charset));
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        while (good && pieces[i].len > 0) {
            good = text_feed(&decoder, &pieces[i], &out);
            buf_append(lines, buf_span(&out));
            buf_clear(&out);
        }
    }
    good = text_finish(&decoder, &out);
    buf_append(lines, buf_span(&out));
    buf_clear(&out);
    text_close(&decoder);
    assert_int_equal(good, decoder.error[0] == '\0');
    return good ? 0 : decoder.line;
}

static void assert_decodes(const char *charset, struct span file, struct span expected,
                           unsigned long line_at_fault)
{
    for (size_t cut = 0; cut <= file.len; cut++) {
        struct buf lines = buf_with_cap(OUTPUT_MAX);

        assert_int_equal(decode(charset, file, cut, &lines), line_at_fault);
        assert_span_equal(buf_span(&lines), expected);
        buf_clear(&lines);
    }
}

TEST(every_line_ends_in_one_line_feed)
{
    assert_decodes(NULL, BYTES("a\r\nb\rc\n\r\n\rd"), BYTES("a\nb\nc\n\n\nd\n"), 0);
    assert_decodes(NULL, BYTES("\n"), BYTES("\n"), 0);
    assert_decodes(NULL, BYTES(""), BYTES(""), 0);
}

TEST(crs_are_empty_lines_unless_a_line_feed_follows_them)
{
    assert_decodes(NULL, BYTES("a\r\r\n\r\r\nb\r\r\r\nc"), BYTES("a\n\nb\nc\n"), 0);
    assert_decodes(NULL, BYTES("a\r\rb\r\r\r\r\r\r\rc\r\r"), BYTES("a\n\nb\n\n\n\n\n\n\nc\n\n"), 0);
    assert_decodes(NULL, BYTES("a\r\r\xFFz"), BYTES("a\n\n"), 3);
}

TEST(a_mark_decides_the_encoding_over_the_charset)
{
    assert_decodes("KOI8-R", BYTES("\xEF\xBB\xBFЯ"), BYTES("Я\n"), 0);
    assert_decodes("KOI8-R", BYTES("\xFF\xFE\x2F\x04"), BYTES("Я\n"), 0);
    assert_decodes("KOI8-R", BYTES("\xFE\xFF\x04\x2F"), BYTES("Я\n"), 0);
    assert_decodes("KOI8-R", BYTES("\xFF\xFE\0\0\x2F\x04\0\0"), BYTES("Я\n"), 0);
    assert_decodes("KOI8-R", BYTES("\xF1"), BYTES("Я\n"), 0);
    assert_decodes(NULL, BYTES("\xEF\xBB\xBF"), BYTES(""), 0);
}

TEST(joined_files_lose_every_mark)
{
    assert_decodes(NULL, BYTES("\xEF\xBB\xBFx\n\xEF\xBB\xBFy\n"), BYTES("x\ny\n"), 0);
}

TEST(utf16_needs_no_mark)
{
    assert_decodes(NULL, BYTES("a\0\r\0\n\0b\0"), BYTES("a\nb\n"), 0);
    assert_decodes(NULL, BYTES("\0a\0\r\0\n\0b"), BYTES("a\nb\n"), 0);
    assert_decodes(NULL, BYTES("\x14\x04\x10\x04"), BYTES("ДА\n"), 0);
}

TEST(ctrl_z_ends_the_file_and_hides_nothing)
{
    assert_decodes(NULL, BYTES("a\r\n\x1A"), BYTES("a\n"), 0);
    assert_decodes(NULL, BYTES("a\x1A\x1A\x1A\r\n"), BYTES("a\n"), 0);
    assert_decodes(NULL, BYTES("\xFF\xFEx\0\x1A"), BYTES("x\n"), 0);
    assert_decodes(NULL, BYTES("a\n\x1Az"), BYTES("a\n"), 2);
}

TEST(what_is_not_text_fails_on_its_line)
{
    assert_decodes(NULL, BYTES("a\r\nb\r\n\xE9t\xE9"), BYTES("a\nb\n"), 3);
    assert_decodes(NULL, BYTES("first\n\0second"), BYTES("first\n"), 2);
    assert_decodes(NULL, BYTES("a\n\xD0"), BYTES("a\n"), 2);
    assert_decodes(NULL, BYTES("\xED\xA0\x80"), BYTES(""), 1);
    assert_decodes(NULL, BYTES("\xFF\xFE\n\0\0\xD8x\0"), BYTES("\n"), 2);
    assert_decodes(NULL, BYTES("\xFF\xFE\n\0x"), BYTES("\n"), 2);
}

TEST(characters_and_line_ends_survive_the_edge_of_the_window)
{
    for (size_t lead = TEXT_WINDOW / 2 - 5; lead <= TEXT_WINDOW / 2; lead++) {
        struct buf file = buf_with_cap(OUTPUT_MAX), expected = buf_with_cap(OUTPUT_MAX);

        for (size_t i = 0; i < lead; i++)
            buf_append_u16(&file, 'x');
        buf_append(&file, BYTES("\xD8\x3D\xDC\xBE\0\r\0\n\0y"));
        buf_fill(&expected, 'x', lead);
        buf_append_text(&expected, "\U0001F4BE\ny\n");
        assert_decodes(NULL, buf_span(&file), buf_span(&expected), 0);
        buf_clear(&file);
        buf_clear(&expected);
    }
}

TEST(an_unknown_charset_is_refused)
{
    struct text_decoder decoder;

    assert_false(text_open(&decoder, "no-such-charset"));
    assert_non_null(strstr(decoder.error, "no-such-charset"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_line_ends_in_one_line_feed),
        cmocka_unit_test(crs_are_empty_lines_unless_a_line_feed_follows_them),
        cmocka_unit_test(a_mark_decides_the_encoding_over_the_charset),
        cmocka_unit_test(joined_files_lose_every_mark),
        cmocka_unit_test(utf16_needs_no_mark),
        cmocka_unit_test(ctrl_z_ends_the_file_and_hides_nothing),
        cmocka_unit_test(what_is_not_text_fails_on_its_line),
        cmocka_unit_test(characters_and_line_ends_survive_the_edge_of_the_window),
        cmocka_unit_test(an_unknown_charset_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
