#include <inttypes.h>
#include <stdio.h>

#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tape.h"

enum { LABELS_SHOWN_MAX = 20, LABEL_ID_SIZE = 4 };

struct tally {
    uint64_t blocks, bytes;
    size_t shortest, longest;
    struct label labels[LABELS_SHOWN_MAX];
    size_t label_count;
};

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void count_block(struct tally *tally, struct span block, const struct codepage *page)
{
    if (tally->label_count == tally->blocks && tally->label_count < LABELS_SHOWN_MAX)
        tally->label_count += label_read(&tally->labels[tally->label_count], block, page);
    tally->shortest = tally->blocks == 0 ? block.len : MIN_OF(tally->shortest, block.len);
    tally->longest = MAX_OF(tally->longest, block.len);
    tally->bytes += block.len;
    tally->blocks++;
}

static void print_columns(const struct label *label, unsigned first, unsigned width)
{
    char storage[3 * LABEL_SIZE];
    struct buf text = buf_over(storage, sizeof storage);

    label_append_text(label, first, width, &text);
    fwrite(storage, 1, buf_len(&text), stdout);
}

/* In the label's own letters, as hetmap shows them. */
static void print_format(const struct record_format *format)
{
    printf("RECFM=%c%.1s%.1s, LRECL=%u, BLKSIZE=%u", format->kind, &format->blocking,
           &format->control, format->lrecl, format->blksize);
    if (format->blocking == 'R')
        printf(" (%cBS%.1s in JCL)", format->kind, &format->control);
}

static void print_label(const struct label *label)
{
    struct data_set set = {0};

    label_parse(label, &set);
    fputs("  ", stdout);
    print_columns(label, 1, LABEL_ID_SIZE);
    fputs("  ", stdout);
    if (label_is_dummy(label)) {
        fputs("no data set yet", stdout);
    } else if (set.year > 0) {
        printf("data set %u, %s, created %u.%03u", set.sequence, set.name, set.year, set.day);
        if (label_is(label, "EO"))
            printf(", %" PRIu64 " block%s", set.blocks, plural(set.blocks));
    } else if (set.format.kind) {
        print_format(&set.format);
    } else {
        print_columns(label, LABEL_ID_SIZE + 1, LABEL_SIZE - LABEL_ID_SIZE);
    }
    putchar('\n');
}

static void print_file(unsigned number, const struct tally *tally)
{
    report_clear();
    printf("File %u: %" PRIu64 " block%s", number, tally->blocks, plural(tally->blocks));
    if (tally->shortest < tally->longest)
        printf(" of %zu to %zu bytes", tally->shortest, tally->longest);
    else if (tally->blocks > 0)
        printf(" of %zu byte%s", tally->longest, plural(tally->longest));
    if (tally->blocks > 1)
        printf(", %" PRIu64 " in all", tally->bytes);
    putchar('\n');
    for (size_t i = 0; i < tally->label_count; i++)
        print_label(&tally->labels[i]);
}

static void print_block(const struct reel *reel)
{
    report_clear();
    printf("Block %u.%" PRIu64 ": %zu byte%s, CRC %03o, LRC %03o\n", reel->number, reel->blocks,
           reel->izot.block.len, plural(reel->izot.block.len), reel->izot.checks.crc,
           reel->izot.checks.lrc);
}

static enum image_item list_file(struct reel *reel, const struct tape_options *options)
{
    unsigned number = reel->number;
    struct tally tally = {0};
    enum image_item item;

    while ((item = reel_read(reel)) == IMAGE_BLOCK) {
        count_block(&tally, reel->izot.block, &options->page);
        if (options->blocks)
            print_block(reel);
    }
    if (item == IMAGE_MARK || tally.blocks > 0)
        print_file(number, &tally);
    return item;
}

static bool list_files(struct reel *reel, const struct tape_options *options)
{
    enum image_item item;

    do
        item = list_file(reel, options);
    while (item == IMAGE_MARK);
    report_clear();
    if (item == IMAGE_EDGE)
        printf("%u file%s; the image ends at offset %" PRIu64 "\n", reel->number - 1,
               plural(reel->number - 1), reel->file->medium.size);
    return item == IMAGE_EDGE && !reel->flawed;
}

bool tape_list(const struct tape_options *options)
{
    struct reel reel;
    bool done = reel_open(&reel, options->image, IMAGE_FILE_READ) && list_files(&reel, options);

    reel_close(&reel);
    return done;
}
