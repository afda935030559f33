#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tape.h"
#include "protocols/base/utf8.h"
#include "protocols/tape/records.h"

struct getter {
    const struct tape_options *options;
    struct record_format format;
    struct codepage page;
    bool own_line_ends;    /* the text may have CR and LF, as in ASCII */
    bool stream;           /* and only those end its lines */
    bool after_cr, ended;  /* of the last character: it was CR; it ended a line */
    size_t column, blanks; /* the blanks are held back until something follows them */
    uint64_t replaced;
};

static void end_line(struct getter *getter)
{
    putchar_unlocked('\n');
    getter->column = getter->blanks = 0;
}

static void print_character(struct getter *getter, uint32_t code)
{
    uint8_t storage[4];
    struct buf encoded = buf_over(storage, sizeof storage);

    getter->column++;
    if (code == ' ') {
        getter->blanks++;
        return;
    }
    for (; getter->blanks > 0; getter->blanks--)
        putchar_unlocked(' ');
    if (unicode_is_control(code) && code != '\t' && code != '\f')
        code = UNICODE_REPLACEMENT;
    getter->replaced += code == UNICODE_REPLACEMENT;
    utf8_append(&encoded, code);
    for (size_t i = 0; i < buf_len(&encoded); i++)
        putchar_unlocked(storage[i]);
}

/* DEC's systems fill the last block of a stream with NUL. */
static void print_piece(struct getter *getter, struct span bytes)
{
    for (uint8_t byte; span_take_u8(&bytes, &byte);) {
        uint32_t code = getter->page.unicode[byte];

        if (getter->stream && code == '\0')
            continue;
        getter->ended = getter->own_line_ends && (code == '\r' || code == '\n');
        if (!getter->ended)
            print_character(getter, code);
        else if (code == '\r' || !getter->after_cr)
            end_line(getter);
        getter->after_cr = code == '\r';
    }
}

static bool print_records(struct getter *getter, struct span block)
{
    enum record_step step;
    struct span piece;

    if (!records_begin(&getter->format, &block))
        return false;
    do {
        step = records_take(&getter->format, &block, &piece);
        print_piece(getter, piece);
        if (step != RECORD_ENDED || getter->stream)
            continue;
        if (!getter->ended)
            end_line(getter);
        getter->ended = getter->after_cr = false;
    } while (step != RECORD_NONE && step != RECORD_MALFORMED);
    return step == RECORD_NONE;
}

/* RT-11 and Unix cut a text into blocks as it is, and their labels may not say so. */
static bool is_stream(const struct record_format *format, struct span first_block)
{
    bool has_records = records_are_readable(format) && format->kind != 'U' &&
                       (format->kind != 'F' || format->lrecl < format->blksize);

    return format->control == 'M' ||
           (!has_records && memchr(first_block.data, '\n', first_block.len));
}

/* An option overrules the labels, and they overrule the default. */
static void choose_format(struct getter *getter, struct span first_block)
{
    const struct tape_options *options = getter->options;
    struct record_format *format = &getter->format;
    struct label label;

    if (label_read(&label, first_block, &options->page) && !label.ebcdic)
        format->ascii = true;
    getter->page = options->page;
    if (format->ascii && !options->has_page)
        codepage_load(&getter->page, "ASCII");
    getter->own_line_ends = !codepage_is_ebcdic(&getter->page);
    getter->stream = getter->own_line_ends && options->lrecl == 0 && is_stream(format, first_block);
    if (options->lrecl == 0 && records_are_readable(format))
        return;
    format->kind = getter->stream ? 'U' : 'F';
    format->lrecl = options->lrecl > 0 ? options->lrecl : TAPE_LRECL;
}

static bool print_block(struct getter *getter, struct span block, bool first)
{
    if (block.len == 0)
        return true;
    if (!getter->options->text) {
        fwrite(block.data, 1, block.len, stdout);
        return true;
    }
    if (first)
        choose_format(getter, block);
    return print_records(getter, block);
}

static void report_replaced(const struct getter *getter)
{
    if (codepage_is_ebcdic(&getter->page))
        report("note: %" PRIu64 " bytes are not text in code page %03u, and became U+FFFD",
               getter->replaced, getter->page.number);
    else
        report("note: %" PRIu64 " bytes are not text, and became U+FFFD; --codepage names the "
               "tape's character set, such as KOI8-R",
               getter->replaced);
}

static bool print_file(struct getter *getter, struct reel *reel)
{
    enum image_item item = IMAGE_BLOCK;

    reel->quiet = isatty(STDOUT_FILENO);
    report_clear();
    for (bool first = true; item == IMAGE_BLOCK && !ferror(stdout); first = false) {
        item = reel_read(reel);
        if (!print_block(getter, reel->izot.block, first) && item == IMAGE_BLOCK)
            return report("%s: block %" PRIu64 " does not hold the variable records that its "
                          "label promises; --lrecl reads it as fixed ones",
                          reel->path, reel->blocks);
    }
    if (getter->column > 0)
        end_line(getter);
    if (getter->replaced > 0)
        report_replaced(getter);
    return item == IMAGE_MARK && !reel->flawed;
}

bool tape_get(const struct tape_options *options)
{
    struct data_set set = {0};
    struct reel reel;
    bool done = reel_open(&reel, options->image, IMAGE_FILE_READ) &&
                reel_seek(&reel, options->file, &options->page, &set) &&
                print_file(&(struct getter){.options = options, .format = set.format}, &reel);

    reel_close(&reel);
    return done;
}
