#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "gateway/commands/tape/reel.h"
#include "gateway/commands/tape/report.h"
#include "gateway/commands/tape/tape.h"
#include "protocols/base/utf8.h"

enum { DESCRIPTOR_SIZE = 4, SEGMENT_GOES_ON = 0x0100 };

struct getter {
    const struct tape_options *options;
    struct record_format format;
    size_t column, blanks; /* the blanks are held back until something follows them */
    uint64_t replaced;
};

static void print_characters(struct getter *getter, struct span bytes)
{
    getter->column += bytes.len;
    for (uint8_t byte; span_take_u8(&bytes, &byte);) {
        uint32_t code = getter->options->page.unicode[byte];
        uint8_t storage[4];
        struct buf encoded = buf_over(storage, sizeof storage);

        if (code == ' ') {
            getter->blanks++;
            continue;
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
}

static void end_line(struct getter *getter)
{
    putchar_unlocked('\n');
    getter->column = getter->blanks = 0;
}

/* No record spans blocks, so the rest of a block is a line too. */
static void print_fixed(struct getter *getter, struct span block, size_t lrecl)
{
    while (block.len > 0) {
        print_characters(getter, span_split(&block, lrecl));
        end_line(getter);
    }
}

/* The block and each record start with their length and two bytes of flags. */
static bool print_variable(struct getter *getter, struct span block)
{
    uint16_t length, flags;

    if (!span_take_u16(&block, &length) || !span_take_u16(&block, &flags) ||
        length < DESCRIPTOR_SIZE)
        return false;
    block = span_split(&block, length - DESCRIPTOR_SIZE);
    while (block.len > 0) {
        if (!span_take_u16(&block, &length) || !span_take_u16(&block, &flags) ||
            length < DESCRIPTOR_SIZE)
            return false;

        struct span record = span_split(&block, length - DESCRIPTOR_SIZE);
        print_characters(getter, record);
        if (record.len + DESCRIPTOR_SIZE < length)
            return false;
        if (!(flags & SEGMENT_GOES_ON))
            end_line(getter);
    }
    return true;
}

static bool print_block(struct getter *getter, struct span block)
{
    if (block.len == 0)
        return true;
    if (!getter->options->text)
        fwrite(block.data, 1, block.len, stdout);
    else if (getter->format.kind == 'V')
        return print_variable(getter, block);
    else
        print_fixed(getter, block, getter->format.kind == 'F' ? getter->format.lrecl : block.len);
    return true;
}

static bool print_file(struct getter *getter, struct reel *reel)
{
    enum image_item item;

    reel->quiet = isatty(STDOUT_FILENO);
    report_clear();
    do {
        item = reel_read(reel);
        if (!print_block(getter, reel->izot.block) && item == IMAGE_BLOCK)
            return report("%s: block %" PRIu64 " does not hold the variable records that its "
                          "label promises; --lrecl reads it as fixed ones",
                          reel->path, reel->blocks);
    } while (item == IMAGE_BLOCK && !ferror(stdout));
    if (getter->column > 0)
        end_line(getter);
    if (getter->replaced > 0)
        report("note: %" PRIu64 " bytes are not text in code page %03u, and became U+FFFD",
               getter->replaced, getter->options->page.number);
    return item == IMAGE_MARK && !reel->flawed;
}

/* An option overrules the labels, and they overrule the default. */
static struct record_format format_for(const struct tape_options *options,
                                       struct record_format labelled)
{
    bool usable = labelled.kind == 'V' || labelled.kind == 'U' ||
                  (labelled.kind == 'F' && labelled.lrecl > 0);

    if (options->lrecl == 0 && usable)
        return labelled;
    return (struct record_format){.kind = 'F',
                                  .lrecl = options->lrecl > 0 ? options->lrecl : TAPE_LRECL};
}

bool tape_get(const struct tape_options *options)
{
    struct data_set set = {0};
    struct reel reel;
    bool done =
        reel_open(&reel, options->image, IMAGE_FILE_READ) &&
        reel_seek(&reel, options->file, &options->page, &set) &&
        print_file(&(struct getter){.options = options, .format = format_for(options, set.format)},
                   &reel);

    reel_close(&reel);
    return done;
}
