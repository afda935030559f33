/* The cutting of a printer's output into listings, the names in a deck, and the paper. */
#include <stdlib.h>

#include "protocols/batch/paper.h"
#include "protocols/batch/splitter.h"
#include "tests/unit/support.h"

/* In a script, these stand for a silence and for a fall of the line. */
enum { SILENCE = '~', FALL = '^', ROOM = 16 * 1024 };

/* `<NAME 7>` becomes the START page of job 7, and `<NAME -7>` its END page. */
static void expand(const char *script, struct buf *out)
{
    for (; *script; script++) {
        const char *blank = strchr(script, ' ');

        if (*script != '<') {
            buf_append_u8(out, (uint8_t)*script);
            continue;
        }
        int len = (int)(blank - script - 1);
        long number = strtol(blank, NULL, 10);
        const char *word = number > 0 ? "START" : " END ";

        buf_printf(out, "\n  BLOCK LETTERS\n");
        for (int line = 0; line < 2; line++)
            buf_printf(out,
                       "****A  %s  JOB %4ld  %-8.*s  ИВАНОВ                ROOM 1234  10.15.00 AM "
                       "24 DEC 26  PRINTER1  SYS TK5R  JOB %4ld  %s  A****\n",
                       word, labs(number), len, script + 1, labs(number), word);
        buf_append_u8(out, '\f');
        script = strchr(script, '>');
    }
}

static void on_text(void *out, struct span text)
{
    buf_append(out, text);
}

static void on_ended(void *out, const struct listing_label *label)
{
    static const char *const SIGNS[] = {"words", "card", "separator", "nothing"};

    /* A page that ends a listing has no form feed, and expand() gives each separator one. */
    buf_printf(out, "\f[%s %s%s]", SIGNS[label->sign], label->job.name, label->cut ? " cut" : "");
}

static void feed(struct splitter *splitter, struct span bytes)
{
    while (bytes.len > 0) {
        size_t len = 0;

        while (len < bytes.len && bytes.data[len] != SILENCE && bytes.data[len] != FALL)
            len++;
        splitter_feed(splitter, span_split(&bytes, len));
        if (span_take_prefix(&bytes, BYTES("~")))
            splitter_silence(splitter);
        else if (span_take_prefix(&bytes, BYTES("^")))
            splitter_end(splitter, "fell");
    }
}

/* Feeds `input` in pieces of `size`, but the first of `first`. */
static void check_feeding(struct span input, size_t first, size_t size, struct span expected)
{
    static const struct splitter_events EVENTS = {on_text, on_ended};
    static struct splitter splitter;
    char storage[ROOM];
    struct buf out = buf_over(storage, sizeof storage);

    splitter_init(&splitter, false, STYLE_UNKNOWN, &EVENTS, &out);
    feed(&splitter, span_split(&input, first));
    while (input.len > 0)
        feed(&splitter, span_split(&input, size));
    splitter_release(&splitter);
    if (!span_equal(buf_span(&out), expected))
        fail_msg("split at %zu:\n%.*s", first, (int)buf_len(&out), storage);
}

static void check(const char *script, const char *listings)
{
    char input_storage[ROOM], expected_storage[ROOM];
    struct buf input = buf_over(input_storage, ROOM), expected = buf_over(expected_storage, ROOM);

    expand(script, &input);
    expand(listings, &expected);
    assert_false(buf_failed(&input) || buf_failed(&expected));
    check_feeding(buf_span(&input), 0, 1, buf_span(&expected));
    for (size_t at = 0; at <= buf_len(&input); at++)
        check_feeding(buf_span(&input), at, SIZE_MAX, buf_span(&expected));
}

TEST(jes2_output_is_cut_at_its_separators)
{
    check("\f<A 1>one\r\n\f\fthree\r\f<A -1><B 2>//C JOB\n\f<B -2>",
          "<A 1>one\n\f\fthree\n\f<A -1>[separator A]<B 2>//C JOB\n\f<B -2>[separator B]");
}

TEST(a_pause_anywhere_between_the_separators_leaves_one_listing)
{
    char start_storage[ROOM], whole_storage[ROOM], paused_storage[ROOM], expected_storage[ROOM];
    struct buf start = buf_over(start_storage, ROOM), whole = buf_over(whole_storage, ROOM);
    struct buf expected = buf_over(expected_storage, ROOM);

    expand("<A 1>", &start);
    expand("<A 1>one\n\fдва\n\f<A -1>", &whole);
    expand("<A 1>one\n\fдва\n\f<A -1>[separator A]", &expected);
    for (size_t at = buf_len(&start) - 2; at < buf_len(&whole) - 150; at++) {
        struct buf paused = buf_over(paused_storage, ROOM);
        struct span rest = buf_span(&whole);

        buf_append(&paused, span_split(&rest, at));
        buf_append_u8(&paused, SILENCE);
        buf_append(&paused, rest);
        check_feeding(buf_span(&paused), 0, SIZE_MAX, buf_span(&expected));
    }
}

TEST(without_separators_a_job_card_on_top_of_a_page_or_a_silence_cuts)
{
    check("\f//A JOB 1\n//X JOB\n\fdata\r\f\n  1 //B JOB\n~\f~stray~// JOB DOS\n~",
          "//A JOB 1\n//X JOB\n\fdata\n\f[card A]\n  1 //B JOB\n\f[card B]"
          "stray\n\f[words ]// JOB DOS\n\f[card DOS]");
    check("LOG OF A\n\f1 //A JOB\n\f//B JOB\n~",
          "LOG OF A\n\f1 //A JOB\n\f[card A]//B JOB\n\f[card B]");
}

TEST(separators_that_a_job_prints_are_its_text)
{
    check("<A 1><A -2><B 3>x\n\f<B -3><A 1><A -1>",
          "<A 1><A -2><B 3>x\n\f<B -3><A 1><A -1>[separator A]");
    check("<B 1><B -1><A 2><B -1>x\n\f<A -2>",
          "<B 1><B -1>[separator B]<A 2><B -1>x\n\f<A -2>[separator A]");
    check("//A JOB\n\f<B 1><B -1>//C JOB\n~", "//A JOB\n\f<B 1><B -1>[card A]//C JOB\n\f[card C]");
}

TEST(a_job_that_forges_its_own_end_cannot_take_in_the_next_or_write_to_it)
{
    check("<A 1><A -1><T 2><A -1><B 3>secret\n\f<B -3>~",
          "<A 1><A -1>[separator A]<T 2><A -1>[nothing T cut]<B 3>secret\n\f<B -3>[separator B]");
    check("<A 1><A -1><T 2><A -1><B 3><B -3><U 4><T -2>",
          "<A 1><A -1>[separator A]<T 2><A -1><B 3><B -3><U 4><T -2>[nothing T]");
    check("<A 1><A -1><B 2>lies\n\f<A -1>~",
          "<A 1><A -1>[separator A]<B 2>lies\n\f<A -1>[nothing B cut]");
    check("<A 1><A -1>~//T JOB\n\f<A -1><B 2><B -2>",
          "<A 1><A -1>[separator A]//T JOB\n\f<A -1>[separator A cut]<B 2><B -2>[separator B]");
}

TEST(a_start_on_a_printer_without_separators_ends_at_the_next_job_card)
{
    check("//A JOB\n~<T 1>~//B JOB\n~",
          "//A JOB\n\f[card A]<T 1>[separator T cut]//B JOB\n\f[card B]");
}

TEST(a_listing_whose_end_was_lost_does_not_keep_the_next_ones)
{
    check("<A 1>half\n\f<B 2><B -2><C 3><C -3>~",
          "<A 1>half\n\f[separator A cut]<B 2><B -2>[separator B]<C 3><C -3>[separator C]");
}

TEST(a_fall_of_the_line_marks_both_halves)
{
    check("<A 1>ha^lf\n\f<A -1>^", "<A 1>ha\n\f[separator A cut]lf\n\f<A -1>[separator A cut]");
    check("//A JOB\n^of B\n~", "//A JOB\n\f[card A cut]of B\n\f[nothing ]");
}

TEST(a_listing_is_text_and_nothing_else)
{
    check("a\r_\r\r\n\x1b[2J\x9b\tя\xe9\xd0~", "a\r_\n [2J    яéÐ\n\f[words ]");
}

static void assert_jobs(const char *cards, const char *names)
{
    char storage[100];
    struct buf found = buf_over(storage, sizeof storage);
    struct deck_jobs jobs;

    deck_find_jobs(span_of_text(cards), &jobs);
    for (size_t i = 0; i < jobs.count; i++)
        buf_printf(&found, "%s ", jobs.names[i]);
    assert_span_equal(buf_span(&found), span_of_text(names));
}

TEST(a_decks_jobs_are_its_job_cards_outside_its_data)
{
    assert_jobs("//A$1 JOB\n//* X JOB\n//JOBLIB DD DSN=A\n//B  JOB (1)\n", "A$1 B ");
    assert_jobs("//A JOB\n//I DD DATA\n//NO JOB\n/*\n//I DD *\n//B JOB\n", "A B ");
    assert_jobs("//A JOB\n//I DD DATA,\n//  DLM='@@'\n/*\n//NO JOB\n@@\n//B JOB\n", "A B ");
    assert_jobs("//a job\n//NINELONGS JOB\n//A JOBS\n //B JOB\n", "");
    assert_jobs("ID MAINT NAME X\n", "MAINT ");
    assert_jobs("USERID CMSUSER\n", "CMSUSER ");
    assert_jobs("DATA\nID MAINT\n", "");
}

TEST(a_name_is_mentioned_only_as_a_whole_word)
{
    assert_true(job_is_mentioned(BYTES("x,ANNA."), "ANNA"));
    assert_false(job_is_mentioned(BYTES("ANNA1 HANNA ANNAs ANN"), "ANNA"));
}

TEST(a_sheet_holds_66_lines_of_132_characters)
{
    struct paper paper = {0};

    for (int i = 0; i < PAPER_ROWS * PAPER_COLUMNS; i++)
        paper_advance(&paper, BYTES("Ж"));
    paper_advance(&paper, BYTES("   \r_\n"));
    assert_int_equal(paper.sheet, 0);
    paper_advance(&paper, BYTES("\fx"));
    assert_int_equal(paper.sheet, 1);
    for (int i = 0; i < PAPER_ROWS; i++)
        paper_advance(&paper, BYTES("\nx"));
    assert_int_equal(paper.sheet, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jes2_output_is_cut_at_its_separators),
        cmocka_unit_test(a_pause_anywhere_between_the_separators_leaves_one_listing),
        cmocka_unit_test(without_separators_a_job_card_on_top_of_a_page_or_a_silence_cuts),
        cmocka_unit_test(separators_that_a_job_prints_are_its_text),
        cmocka_unit_test(a_job_that_forges_its_own_end_cannot_take_in_the_next_or_write_to_it),
        cmocka_unit_test(a_start_on_a_printer_without_separators_ends_at_the_next_job_card),
        cmocka_unit_test(a_listing_whose_end_was_lost_does_not_keep_the_next_ones),
        cmocka_unit_test(a_fall_of_the_line_marks_both_halves),
        cmocka_unit_test(a_listing_is_text_and_nothing_else),
        cmocka_unit_test(a_decks_jobs_are_its_job_cards_outside_its_data),
        cmocka_unit_test(a_name_is_mentioned_only_as_a_whole_word),
        cmocka_unit_test(a_sheet_holds_66_lines_of_132_characters),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
