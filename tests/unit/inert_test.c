#include "gateway/session/history.h"
#include "tests/unit/support.h"

static void assert_inert(const char *input, const char *expected)
{
    for (size_t cut = 0; cut <= strlen(input); cut++) {
        char storage[256] = "";
        struct buf out = buf_over(storage, sizeof storage - 1);
        struct inert_filter filter = {0};
        struct span rest = span_of_text(input);

        inert_filter(&filter, span_split(&rest, cut), &out);
        inert_filter(&filter, rest, &out);
        assert_string_equal(storage, expected);
    }
}

static void text_movement_and_colour_pass(void **state UNUSED)
{
    static const char TEXT[] = "a\tЖ£\b\r\n\033[1;31m\033[2;3H\033[K\033(0q\033(B\0337";

    assert_inert(TEXT, TEXT);
}

static void nothing_passes_that_answers_rings_or_reaches_outside(void **state UNUSED)
{
    assert_inert("a\005\ab\033Z\033[6n\033[c\033[>c\033[21t\033[5ic", "abc");
    assert_inert("a\033]52;c;QQ==\ab\033P$qm\033\\c\033[?1000h\033cd\033[>4;2m", "abcd");
    assert_inert("a\302\2336nb", "a6nb");
    assert_inert("\033[00000000000000000000000000000000000000000000000001ma", "a");
}

static void assert_read(const struct history *history, struct history_reader *reader,
                        const char *expected)
{
    char storage[HISTORY_READ_MAX + 1] = "";
    struct buf out = buf_over(storage, HISTORY_READ_MAX);

    history_read(history, reader, &out);
    assert_string_equal(storage, expected);
}

static void a_reader_starts_at_the_last_lines_and_skips_what_has_dropped_out(void **state UNUSED)
{
    char long_line[2 * HISTORY_MAX];
    struct history history;

    history_init(&history);
    history_append(&history, span_of_text("one\ntwo\nthree? "));
    struct history_reader reader = history_last_lines(&history, 2);
    assert_read(&history, &reader, "two\nthree? ");
    assert_read(&history, &reader, "");

    memset(long_line, 'x', sizeof long_line);
    history_append(&history, span_of(long_line, sizeof long_line));
    history_append(&history, span_of_text("\nlast"));
    assert_read(&history, &reader, "\r\nlast");
    history_release(&history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_movement_and_colour_pass),
        cmocka_unit_test(nothing_passes_that_answers_rings_or_reaches_outside),
        cmocka_unit_test(a_reader_starts_at_the_last_lines_and_skips_what_has_dropped_out),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
