#include "gateway/commands/tape/append.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "gateway/commands/tape/report.h"
#include "protocols/base/text_reader.h"
#include "protocols/base/utf8.h"

enum { FILES_IN_DATA_SET = 3 };

/* What lies on the tape already. */
struct survey {
    struct label last;
    bool ends_in_label;
    struct image_position before_last; /* the last block */
};

static void note_block(struct appender *appender, struct survey *survey)
{
    const struct reel *reel = &appender->reel;

    survey->ends_in_label = label_read(&survey->last, reel->izot.block, appender->page);
    if (!survey->ends_in_label)
        return;
    if (reel->number == 1 && reel->blocks == 1)
        appender->labelled = label_is(&survey->last, "VOL1");
    if (reel->number % FILES_IN_DATA_SET != 2)
        label_parse(&survey->last, &appender->set);
}

static bool run_to_end(struct appender *appender, struct survey *survey)
{
    struct reel *reel = &appender->reel;

    for (;;) {
        struct image_position before = reel->file->image.position;
        bool file_is_empty = reel->blocks == 0;
        enum image_item item = reel_read(reel);

        if (item == IMAGE_EDGE)
            return true;
        if (item == IMAGE_FAULT)
            return report("nothing was added. 'termgate tape convert' saves what can be read");
        if (item == IMAGE_MARK) {
            appender->hidden |= file_is_empty && reel->number > 2;
        } else {
            survey->before_last = before;
            note_block(appender, survey);
        }
    }
}

/* The first data set takes the place of the dummy HDR1. Any other follows a whole one. */
static bool place_data_set(struct appender *appender, const struct survey *survey)
{
    struct reel *reel = &appender->reel;

    if (survey->ends_in_label && !survey->last.ebcdic)
        return report("%s has ASCII labels, which termgate reads but does not write", reel->path);
    if (survey->ends_in_label && reel->number == 2 && label_is_dummy(&survey->last)) {
        reel->file->image.position = survey->before_last;
        reel->number = 1;
        return true;
    }
    if (survey->ends_in_label && label_is(&survey->last, "EOV"))
        return report("%s is full: its last data set goes on on another volume", reel->path);
    if (!survey->ends_in_label || reel->number % FILES_IN_DATA_SET != 1)
        return report("%s has labels, but does not end in those of a whole data set", reel->path);
    return true;
}

bool tape_is_name_character(uint32_t code, const struct codepage *page)
{
    uint32_t capital = text_capital(code);
    uint8_t byte;

    if (code > 0 && code < 0x80)
        return isalnum((int)code) || strchr(".@#$", (int)code);
    return capital >= u'Ѐ' && capital <= u'Я' && codepage_encode(page, capital, &byte);
}

static struct span last_part(const char *path)
{
    struct span part = span_of(NULL, 0);

    for (struct span rest = span_of_text(path); rest.len > 0; span_split(&rest, 1)) {
        struct span next = span_split_at(&rest, '/');

        part = next.len > 0 ? next : part;
    }
    return part;
}

/* The end of the path's last part, in the characters that a data set's name may have. */
static void make_name(char name[LABEL_NAME_SIZE], const char *path, const struct codepage *page)
{
    uint32_t letters[LABEL_NAME_MAX], code;
    struct buf text = buf_over(name, LABEL_NAME_SIZE - 1);
    size_t count = 0;

    for (struct span part = last_part(path); utf8_take(&part, &code);)
        if (tape_is_name_character(code, page))
            letters[count++ % LABEL_NAME_MAX] = text_capital(code);
    for (size_t i = count - MIN_OF(count, (size_t)LABEL_NAME_MAX); i < count; i++)
        if (buf_len(&text) > 0 || letters[i % LABEL_NAME_MAX] != '.')
            utf8_append(&text, letters[i % LABEL_NAME_MAX]);
    if (buf_len(&text) == 0)
        buf_append_text(&text, "FILE");
    name[buf_len(&text)] = '\0';
}

static void describe_data_set(struct data_set *set, const struct tape_options *options)
{
    time_t now = time(NULL);
    struct tm today = {0};

    localtime_r(&now, &today);
    make_name(set->name, options->name ? options->name : options->path, &options->page);
    set->sequence++;
    set->year = 1900 + (unsigned)today.tm_year;
    set->day = 1 + (unsigned)today.tm_yday;
    set->blocks = 0;
}

static bool write_labels(struct appender *appender, const char *first, const char *second)
{
    uint8_t blocks[2][LABEL_SIZE];

    if (!appender->labelled)
        return true;
    label_write(blocks[0], first, &appender->set, appender->page);
    label_write(blocks[1], second, &appender->set, appender->page);
    return reel_write(&appender->reel, span_of(blocks[0], LABEL_SIZE)) &&
           reel_write(&appender->reel, span_of(blocks[1], LABEL_SIZE)) &&
           reel_mark(&appender->reel);
}

bool append_open(struct appender *appender, const struct tape_options *options,
                 struct record_format format)
{
    struct survey survey = {0};

    *appender = (struct appender){.page = &options->page};
    appender->block = buf_over(appender->storage, format.blksize);
    if (!reel_open(&appender->reel, options->image, IMAGE_FILE_WRITE) ||
        !run_to_end(appender, &survey))
        return false;
    if (options->name && !appender->labelled)
        return report("%s has no labels to put a name in; hetinit makes them", options->image);
    if (appender->labelled && !place_data_set(appender, &survey))
        return false;
    describe_data_set(&appender->set, options);
    appender->set.format = format;
    return reel_begin(&appender->reel) && write_labels(appender, "HDR1", "HDR2");
}

static bool flush(struct appender *appender)
{
    bool written =
        buf_len(&appender->block) == 0 || reel_write(&appender->reel, buf_span(&appender->block));

    buf_clear(&appender->block);
    return written;
}

bool append_bytes(struct appender *appender, struct span bytes)
{
    while (bytes.len > 0) {
        buf_append(&appender->block, span_split(&bytes, buf_room(&appender->block)));
        if (buf_room(&appender->block) == 0 && !flush(appender))
            return false;
    }
    return true;
}

static bool finish(struct appender *appender)
{
    struct reel *reel = &appender->reel;
    struct data_set *set = &appender->set;
    unsigned number = reel->number;

    if (!flush(appender))
        return false;
    set->blocks = reel->blocks;
    if (!reel_mark(reel) || !write_labels(appender, "EOF1", "EOF2") || !reel_mark(reel) ||
        !reel_commit(reel))
        return false;

    report_clear();
    printf("File %u: %" PRIu64 " block%s", number, set->blocks, set->blocks == 1 ? "" : "s");
    if (appender->labelled)
        printf(", as data set %u, %s", set->sequence, set->name);
    putchar('\n');
    if (!appender->labelled && (appender->hidden || set->blocks == 0))
        report("note: this tape has an empty file, which many hosts take for its end");
    return true;
}

bool append_close(struct appender *appender, bool keep)
{
    bool kept = keep && finish(appender);

    reel_close(&appender->reel);
    return kept;
}
