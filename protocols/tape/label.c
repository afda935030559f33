#include "protocols/tape/label.h"

#include <stdio.h>

#include "protocols/base/utf8.h"
#include "protocols/base/util.h"

enum { BLOCK_COUNT_WRAP = 1000000 };

/* Columns count from 1, as in the manuals. */
struct field {
    unsigned column, width;
};

static const struct field VOLUME_SERIAL = {5, LABEL_SERIAL_MAX};
static const struct field NAME = {5, LABEL_NAME_MAX}, SET_SERIAL = {22, LABEL_SERIAL_MAX};
static const struct field SEQUENCE = {32, 4}, BLOCK_COUNT = {55, 6};
static const struct field CENTURY = {42, 1}, YEAR = {43, 2}, DAY = {45, 3};
static const struct field KIND = {5, 1}, BLKSIZE = {6, 5}, LRECL = {11, 5};
static const struct field CONTROL = {37, 1}, BLOCK_ATTRIBUTE = {39, 1}, OFFSET = {51, 2};
static const struct field LARGE_BLKSIZE = {71, 10};

static bool is_digit(uint32_t code)
{
    return code >= '0' && code <= '9';
}

bool label_is(const struct label *label, const char *start)
{
    for (size_t i = 0; start[i]; i++)
        if (label->text[i] != (unsigned char)start[i])
            return false;
    return true;
}

static bool decode(struct label *label, struct span block, const struct codepage *page)
{
    static const char *const KINDS[] = {"VOL", "HDR", "EOF", "EOV", "UHL", "UTL", "UVL"};

    label->ebcdic = page && codepage_is_ebcdic(page);
    memcpy(label->bytes, block.data, LABEL_SIZE);
    for (size_t i = 0; i < LABEL_SIZE; i++) {
        uint16_t code = page ? page->unicode[block.data[i]] : block.data[i];
        bool known = page ? code != UNICODE_REPLACEMENT : code <= '~';

        label->text[i] = known && !unicode_is_control(code) ? code : '?';
    }
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (label_is(label, KINDS[i]))
            return is_digit(label->text[3]);
    return false;
}

/* An ASCII label may stand in a longer block. */
static bool is_padded(struct span block)
{
    span_split(&block, LABEL_SIZE);
    for (uint8_t byte; span_take_u8(&block, &byte);)
        if (byte != '\0' && byte != ' ' && byte != '^')
            return false;
    return true;
}

bool label_read(struct label *label, struct span block, const struct codepage *page)
{
    return block.len >= LABEL_SIZE && (decode(label, block, page) || decode(label, block, NULL)) &&
           (label->ebcdic ? block.len == LABEL_SIZE : is_padded(block));
}

static const uint16_t *start_of(const struct label *label, struct field field)
{
    return &label->text[field.column - 1];
}

/* 0 if it is none of `letters`. */
static char letter_in(const struct label *label, struct field field, const char *letters)
{
    uint16_t code = *start_of(label, field);

    return (char)(code <= '~' && strchr(letters, code) ? code : 0);
}

bool label_is_dummy(const struct label *label)
{
    return label_is(label, "HDR100000000000000000000000000000000");
}

static unsigned number_in(const struct label *label, struct field field)
{
    const uint16_t *digits = start_of(label, field);
    unsigned number = 0;

    for (unsigned i = 0; i < field.width; i++)
        if (is_digit(digits[i]))
            number = number * 10 + (unsigned)(digits[i] - '0');
    return number;
}

void label_append_text(const struct label *label, unsigned first, unsigned width, struct buf *out)
{
    const uint16_t *text = &label->text[first - 1];

    while (width > 0 && text[width - 1] == ' ')
        width--;
    for (unsigned i = 0; i < width; i++)
        utf8_append(out, text[i]);
}

static void parse_first(const struct label *label, struct data_set *set)
{
    unsigned century = *start_of(label, CENTURY) == ' ' ? 19 : 20 + number_in(label, CENTURY);
    struct buf name = buf_over(set->name, sizeof set->name - 1);

    label_append_text(label, NAME.column, NAME.width, &name);
    set->name[buf_len(&name)] = '\0';
    set->sequence = number_in(label, SEQUENCE);
    set->year = century * 100 + number_in(label, YEAR);
    set->day = number_in(label, DAY);
    set->blocks = number_in(label, BLOCK_COUNT);
}

static void parse_second(const struct label *label, struct record_format *format)
{
    format->kind = letter_in(label, KIND, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    format->control = letter_in(label, CONTROL, "AM");
    format->blocking = letter_in(label, BLOCK_ATTRIBUTE, "BSR");
    format->lrecl = number_in(label, LRECL);
    format->blksize = number_in(label, BLKSIZE);
    if (format->blksize == 0 && label->ebcdic)
        format->blksize = number_in(label, LARGE_BLKSIZE);
    format->offset = label->ebcdic ? 0 : number_in(label, OFFSET);
}

void label_parse(const struct label *label, struct data_set *set)
{
    bool of_data_set = label_is(label, "HDR") || label_is(label, "EO");

    set->format.ascii = !label->ebcdic;
    if (label_is(label, "VOL1"))
        memcpy(set->serial, &label->bytes[VOLUME_SERIAL.column - 1], VOLUME_SERIAL.width);
    else if (of_data_set && label->text[3] == '1')
        parse_first(label, set);
    else if (of_data_set && label->text[3] == '2')
        parse_second(label, &set->format);
}

/* Volume 1, no generation, no expiry date, no password. The name and serial are left blank. */
static void print_first(char *text, size_t size, const char *name, const struct data_set *set)
{
    snprintf(text, size, "%.4s%-17s%-6s0001%04u      %c%02u%03u 000000%06u%-20s", name, "", "",
             set->sequence % 10000,
             set->year < 2000 ? ' ' : (char)('0' + (set->year / 100 - 20) % 10), set->year % 100,
             set->day % 1000, (unsigned)(set->blocks % BLOCK_COUNT_WRAP), "TERMGATE");
}

/* 800 bits an inch, no volume switch. */
static void print_second(char *text, size_t size, const char *name, struct record_format format)
{
    bool blocked = format.kind == 'F' && format.blksize > format.lrecl;

    snprintf(text, size, "%.4s%c%05u%05u20%-21s%-42s", name, format.kind, format.blksize % 100000,
             format.lrecl % 100000, "TERMGATE/TAPE", blocked ? "B" : "");
}

static void encode(uint8_t *columns, size_t width, struct span text, const struct codepage *page)
{
    uint32_t code;

    for (size_t i = 0; i < width && utf8_take(&text, &code); i++)
        if (!codepage_encode(page, code, &columns[i]))
            codepage_encode(page, '?', &columns[i]);
}

void label_write(uint8_t block[LABEL_SIZE], const char *name, const struct data_set *set,
                 const struct codepage *page)
{
    char text[LABEL_SIZE + 1];
    bool first = name[3] == '1';

    if (first)
        print_first(text, sizeof text, name, set);
    else
        print_second(text, sizeof text, name, set->format);
    encode(block, LABEL_SIZE, span_of_text(text), page);
    if (first) {
        encode(&block[NAME.column - 1], NAME.width, span_of_text(set->name), page);
        memcpy(&block[SET_SERIAL.column - 1], set->serial, SET_SERIAL.width);
    }
}
