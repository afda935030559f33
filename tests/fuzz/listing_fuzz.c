/* A printer's output: each listing is clean text that fits on paper, and each one ends. */
#include "protocols/batch/paper.h"
#include "protocols/batch/splitter.h"
#include "tests/fuzz/fuzz.h"

static void on_text(void *open, struct span text)
{
    struct utf8_decoder decoder = {0};
    struct paper paper = {0};
    struct span rest = text;

    *(bool *)open = true;
    for (uint8_t byte; span_take_u8(&rest, &byte);) {
        enum utf8_step step = utf8_decode(&decoder, byte);

        REQUIRE(step <= UTF8_DONE);
        REQUIRE(step == UTF8_MORE || !unicode_is_control(decoder.code) || byte == '\n' ||
                byte == '\r' || byte == '\f');
    }
    REQUIRE(decoder.missing == 0);
    for (struct paper_run run; paper_take_run(&paper, &text, &run);)
        REQUIRE(run.row < PAPER_ROWS && paper.column <= PAPER_COLUMNS);
}

static void on_ended(void *open, const struct listing_label *label)
{
    REQUIRE(*(bool *)open && strlen(label->job.name) < JOB_NAME_SIZE);
    *(bool *)open = false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct splitter_events EVENTS = {on_text, on_ended};
    static struct splitter splitter;
    struct span input = span_of(data, size);
    enum print_style style = fuzz_take_setting(&input) % (STYLE_SEPARATORS + 1);
    struct deck_jobs jobs;
    bool open = false;

    deck_find_jobs(input, &jobs);
    deck_find_cdc_job(input, &jobs);
    splitter_init(&splitter, false, style, &EVENTS, &open);
    for (struct span turn; fuzz_take_turn(&input, &turn);) {
        splitter_feed(&splitter, turn);
        splitter_silence(&splitter);
    }
    splitter_end(&splitter, "the input ended");
    REQUIRE(!open && buf_len(&splitter.held) == 0);
    splitter_release(&splitter);
    return 0;
}
