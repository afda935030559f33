#include "protocols/tape/records.h"

#include <ctype.h>

enum {
    DESCRIPTOR_SIZE = 4, /* IBM's in binary, and ANSI's in digits */
    SEGMENT_GOES_ON = 0x0100,
    ANSI_PADDING = '^',
};

bool records_are_readable(const struct record_format *format)
{
    return format->kind == 'F' ? format->lrecl > 0 : format->kind && strchr("VUDS", format->kind);
}

/* A length that counts itself, and two bytes of flags. */
static bool take_descriptor(struct span *block, size_t *len, uint16_t *flags)
{
    uint16_t length;

    if (!span_take_u16(block, &length) || !span_take_u16(block, flags) || length < DESCRIPTOR_SIZE)
        return false;
    *len = length - DESCRIPTOR_SIZE;
    return true;
}

bool records_begin(const struct record_format *format, struct span *block)
{
    uint16_t flags;
    size_t len;

    if (format->kind != 'V')
        return span_split(block, format->offset).len == format->offset;
    if (!take_descriptor(block, &len, &flags))
        return false;
    *block = span_split(block, len);
    return true;
}

static enum record_step take_piece(struct span *block, size_t len, bool goes_on, struct span *piece)
{
    *piece = span_split(block, len);
    return piece->len < len ? RECORD_MALFORMED : goes_on ? RECORD_GOES_ON : RECORD_ENDED;
}

static enum record_step take_variable(struct span *block, struct span *piece)
{
    uint16_t flags;
    size_t len;

    if (!take_descriptor(block, &len, &flags))
        return RECORD_MALFORMED;
    return take_piece(block, len, flags & SEGMENT_GOES_ON, piece);
}

/* In format S a digit comes first: 0 for a whole record, or 1, 2 and 3 for its start to its end. */
static enum record_step take_decimal(struct span *block, bool spanned, struct span *piece)
{
    size_t header = DESCRIPTOR_SIZE + spanned, length = 0;
    uint8_t place = '0', digit;

    if (spanned && (!span_take_u8(block, &place) || place < '0' || place > '3'))
        return RECORD_MALFORMED;
    for (int i = 0; i < DESCRIPTOR_SIZE; i++) {
        if (!span_take_u8(block, &digit) || !isdigit(digit))
            return RECORD_MALFORMED;
        length = 10 * length + (size_t)(digit - '0');
    }
    if (length < header)
        return RECORD_MALFORMED;
    return take_piece(block, length - header, place == '1' || place == '2', piece);
}

static bool is_padding(struct span rest)
{
    for (uint8_t byte; span_take_u8(&rest, &byte);)
        if (byte != ANSI_PADDING && byte != '\0')
            return false;
    return true;
}

enum record_step records_take(const struct record_format *format, struct span *block,
                              struct span *piece)
{
    *piece = span_of(NULL, 0);
    if (block->len == 0 || (format->ascii && format->kind != 'V' && is_padding(*block)))
        return RECORD_NONE;
    if (format->kind == 'V')
        return take_variable(block, piece);
    if (format->kind == 'D' || format->kind == 'S')
        return take_decimal(block, format->kind == 'S', piece);
    /* No such record spans blocks, so a short rest is one too. */
    *piece = span_split(block, format->kind == 'F' ? format->lrecl : block->len);
    return RECORD_ENDED;
}
