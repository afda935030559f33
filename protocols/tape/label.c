#include "protocols/tape/label.h"

#include <ctype.h>
#include <stdio.h>

#include "protocols/base/util.h"

enum { BLOCK_COUNT_WRAP = 1000000 };

/* Columns count from 1, as in the manuals. */
struct field {
    unsigned column, width;
};

static const struct field VOLUME_SERIAL = {5, LABEL_SERIAL_MAX};
static const struct field NAME = {5, LABEL_NAME_MAX}, SEQUENCE = {32, 4}, BLOCK_COUNT = {55, 6};
static const struct field CENTURY = {42, 1}, YEAR = {43, 2}, DAY = {45, 3};
static const struct field KIND = {5, 1}, BLKSIZE = {6, 5}, LRECL = {11, 5};

bool label_is(const struct label *label, const char *start)
{
    return strncmp(label->text, start, strlen(start)) == 0;
}

static bool decode(struct label *label, struct span block, const struct codepage *page)
{
    static const char *const KINDS[] = {"VOL", "HDR", "EOF", "EOV", "UHL", "UTL"};

    *label = (struct label){.ebcdic = page != NULL};
    for (size_t i = 0; i < LABEL_SIZE; i++) {
        unsigned code = page ? page->unicode[block.data[i]] : block.data[i];

        label->text[i] = (char)(code >= ' ' && code <= '~' ? code : '?');
    }
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (label_is(label, KINDS[i]))
            return isdigit((unsigned char)label->text[3]);
    return false;
}

bool label_read(struct label *label, struct span block, const struct codepage *page)
{
    return block.len == LABEL_SIZE && (decode(label, block, page) || decode(label, block, NULL));
}

static const char *start_of(const struct label *label, struct field field)
{
    return &label->text[field.column - 1];
}

bool label_is_dummy(const struct label *label)
{
    return label_is(label, "HDR1") && strspn(start_of(label, NAME), "0") >= SEQUENCE.column;
}

static unsigned number_in(const struct label *label, struct field field)
{
    const char *digits = start_of(label, field);
    unsigned number = 0;

    for (unsigned i = 0; i < field.width; i++)
        if (isdigit((unsigned char)digits[i]))
            number = number * 10 + (unsigned)(digits[i] - '0');
    return number;
}

static void copy_text(char *text, const struct label *label, struct field field)
{
    size_t len = field.width;

    memcpy(text, start_of(label, field), len);
    while (len > 0 && text[len - 1] == ' ')
        len--;
    text[len] = '\0';
}

void label_parse(const struct label *label, struct data_set *set)
{
    bool of_data_set = label_is(label, "HDR") || label_is(label, "EO");

    if (label_is(label, "VOL1")) {
        copy_text(set->serial, label, VOLUME_SERIAL);
    } else if (of_data_set && label->text[3] == '1') {
        unsigned century = *start_of(label, CENTURY) == ' ' ? 19 : 20 + number_in(label, CENTURY);

        copy_text(set->name, label, NAME);
        set->sequence = number_in(label, SEQUENCE);
        set->year = century * 100 + number_in(label, YEAR);
        set->day = number_in(label, DAY);
        set->blocks = number_in(label, BLOCK_COUNT);
    } else if (of_data_set && label->text[3] == '2') {
        set->format = (struct record_format){*start_of(label, KIND), number_in(label, LRECL),
                                             number_in(label, BLKSIZE)};
    }
}

/* Volume 1, no generation, no expiry date, no password. */
static void print_first(char *text, size_t size, const char *name, const struct data_set *set)
{
    snprintf(text, size, "%.4s%-17s%-6s0001%04u      %c%02u%03u 000000%06u%-20s", name, set->name,
             set->serial, set->sequence % 10000,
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

void label_write(uint8_t block[LABEL_SIZE], const char *name, const struct data_set *set,
                 const struct codepage *page)
{
    char text[LABEL_SIZE + 1];

    if (name[3] == '1')
        print_first(text, sizeof text, name, set);
    else
        print_second(text, sizeof text, name, set->format);
    for (size_t i = 0; i < LABEL_SIZE; i++)
        if (!codepage_encode(page, (unsigned char)text[i], &block[i]))
            codepage_encode(page, '?', &block[i]);
}
