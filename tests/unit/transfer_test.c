#include "gateway/viewers/command/parser.h"
#include "tests/unit/support.h"

enum { OUT_MAX = 4 * LINES_ROOM };

static void assert_command(const char *line, const char *expected)
{
    static struct instruction instruction;
    uint8_t storage[INDFILE_COMMAND_MAX];
    struct buf command = buf_over(storage, sizeof storage);

    assert_true(instruction_parse(&instruction, line));
    indfile_append_command(&instruction.file, &command);
    assert_int_equal(buf_len(&command), strlen(expected));
    for (size_t i = 0; expected[i]; i++)
        assert_int_equal(storage[i], indfile_ebcdic(expected[i]));
}

TEST(a_name_keeps_the_apostrophes_that_tso_needs_however_it_was_quoted)
{
    assert_command("get A.B", "IND$FILE GET A.B ASCII CRLF");
    assert_command("get \"A(B)\" --binary", "IND$FILE GET A(B)");
    assert_command("get --binary 'A(+1)'", "IND$FILE GET 'A(+1)'");
    assert_command("get --binary \\'A\\'", "IND$FILE GET 'A'");
    assert_command("get --binary ''\"'\"'A'\"'\"''", "IND$FILE GET 'A'");
    assert_command("put --binary --recfm=fb -- A", "IND$FILE PUT A RECFM(F) LRECL(80)");
    assert_command("get 'A B' --system VM", "IND$FILE GET A B (ASCII CRLF");
}

TEST(a_line_that_is_no_command_gets_a_reason)
{
    static const char *const LINES[] = {
        "sh",
        "get",
        "get A B",
        "get A(B",
        "get A(B)C",
        "get 'A",
        "get \"'A\"",
        "get A..B",
        "get ABCDEFGHI",
        "get A;B",
        "get \"A\tB\"",
        "get Ж",
        "get --system vm A",
        "get --system vm A B C D",
        "get --system vm A B (APPEND",
        "get --system vm A@ B",
        "get A --lrecl",
        "put A --lrecl 0",
        "put A --lrecl 32761",
        "put A --lrecl 8x",
        "put A --recfm x",
        "put A --binary=1",
        "put A --binary --upper",
        "get A --until X",
        "get A --charset nonesuch",
        "get A --charset ASCII//TRANSLIT",
        "screen A",
        "type --binary",
    };
    static struct instruction instruction;

    for (size_t i = 0; i < COUNT_OF(LINES); i++)
        if (instruction_parse(&instruction, LINES[i]) || !instruction.error[0])
            fail_msg("accepted: %s", LINES[i]);
}

TEST(text_to_type_is_taken_as_it_stands_unless_it_is_one_quoted_word)
{
    static const char *const CASES[][2] = {
        {"type", ""},
        {"type A  DA('B') $C \\", "A  DA('B') $C \\"},
        {"type don't", "don't"},
        {"type --timeout 5 'A \"B\"'", "A \"B\""},
        {"type -- --help", "--help"},
    };
    static struct instruction instruction;

    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_true(instruction_parse(&instruction, CASES[i][0]));
        assert_string_equal(instruction.text, CASES[i][1]);
    }
}

/* Converts by the options of a command, in pieces of every size. */
static void assert_converts(const char *line, struct span input, struct span expected)
{
    static struct instruction instruction;
    static struct lines lines;
    struct codepage page;

    assert_true(instruction_parse(&instruction, line) && codepage_load_ebcdic(&page, "dkoi"));
    for (size_t size = 1; size <= input.len; size++) {
        struct buf out = buf_with_cap(OUT_MAX);

        assert_true(lines_open(&lines, &instruction.file, &instruction.lines, &page));
        for (struct span rest = input; rest.len > 0;) {
            struct span piece = span_split(&rest, size);

            lines_feed(&lines, &piece, &out);
        }
        if (!lines_finish(&lines, &out))
            buf_append_text(&out, lines.error);
        assert_span_equal(buf_span(&out), expected);
        lines_close(&lines);
        buf_clear(&out);
    }
}

TEST(lines_go_to_the_host_however_they_are_split)
{
    assert_converts("put A", BYTES("a\tЮ \r\n\nb"), BYTES("a       \xE0\r\n\r\nb\r\n"));
    assert_converts("put A --upper --recfm f --lrecl 3", BYTES("ю\nabc\n"),
                    BYTES("\xE0  \r\nABC\r\n"));
    assert_converts("put A --recfm v --lrecl 6", BYTES("ab\nabc\n"),
                    BYTES("ab\r\nabline 2: it has 3 characters, and a record holds 2"));
}

TEST(lines_come_from_the_host_however_they_are_split)
{
    assert_converts("get A", BYTES(" \xE0  b  \r\n  \r\n\x1A"), BYTES(" Ю  b\n\n"));
    assert_converts("get A", BYTES("a \rb\x1A\r\nlast"), BYTES("a \rb\x1A\nlast\n"));
    assert_converts("get A --keep-blanks --recfm f --lrecl 3", BYTES("a \r\nb"),
                    BYTES("a  \nb  \n"));
    assert_converts("get A --charset ascii", BYTES("a\r\n\xE0"),
                    BYTES("a\nline 2: ascii has no Ю (U+042E)"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_keeps_the_apostrophes_that_tso_needs_however_it_was_quoted),
        cmocka_unit_test(a_line_that_is_no_command_gets_a_reason),
        cmocka_unit_test(text_to_type_is_taken_as_it_stands_unless_it_is_one_quoted_word),
        cmocka_unit_test(lines_go_to_the_host_however_they_are_split),
        cmocka_unit_test(lines_come_from_the_host_however_they_are_split),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
