#include "protocols/es7922/read.h"

struct reader {
    const struct screen *screen;
    const struct reply_format *format;
    struct buf *out;
    struct cell pen; /* the character attributes that the host was last told */
};

uint8_t read_graphic(unsigned bits)
{
    unsigned digit = bits & 0x0F;
    bool alphanumeric = bits == 0x30 || (digit >= 1 && digit <= 9 && bits != 0x21);

    return (uint8_t)(bits | (alphanumeric ? 0xC0 : 0x40));
}

void read_append_address(struct buf *out, unsigned address)
{
    buf_append_u8(out, read_graphic(address >> 6));
    buf_append_u8(out, read_graphic(address & 0x3F));
}

static void append_address(const struct reader *reader, unsigned address)
{
    if (reader->screen->size > 1U << 12)
        buf_append_u16(reader->out, (uint16_t)address);
    else
        read_append_address(reader->out, address);
}

static uint8_t value_of(const struct cell *cell, enum attribute_type type)
{
    switch (type) {
    case ATTRIBUTE_FOREGROUND:
        return cell->foreground;
    case ATTRIBUTE_BACKGROUND:
        return cell->background;
    case ATTRIBUTE_HIGHLIGHT:
        return cell->highlight ? 0xF0 | cell->highlight : 0;
    case ATTRIBUTE_CHARSET:
        return cell->apl ? CHARSET_APL : 0;
    default:
        return read_graphic(cell->code);
    }
}

static void report_change(struct reader *reader, const struct cell *cell, enum attribute_type type)
{
    const uint8_t order[] = {ORDER_SA, (uint8_t)type, value_of(cell, type)};

    if (value_of(cell, type) != value_of(&reader->pen, type))
        buf_append(reader->out, span_of(order, sizeof order));
}

static void append_character(struct reader *reader, const struct cell *cell)
{
    if (reader->format->mode == REPLY_CHARACTER) {
        if (reader->format->foreground)
            report_change(reader, cell, ATTRIBUTE_FOREGROUND);
        if (reader->format->background)
            report_change(reader, cell, ATTRIBUTE_BACKGROUND);
        if (reader->format->highlight)
            report_change(reader, cell, ATTRIBUTE_HIGHLIGHT);
        if (reader->format->charset)
            report_change(reader, cell, ATTRIBUTE_CHARSET);
        reader->pen = *cell;
    }
    if (cell->escaped)
        buf_append_u8(reader->out, ORDER_GE);
    buf_append_u8(reader->out, cell->code);
}

static void append_field(struct reader *reader, const struct cell *field)
{
    static const uint8_t types[] = {ATTRIBUTE_FIELD, ATTRIBUTE_FOREGROUND, ATTRIBUTE_BACKGROUND,
                                    ATTRIBUTE_HIGHLIGHT, ATTRIBUTE_CHARSET};
    uint8_t order[2 + 2 * sizeof types] = {ORDER_SFE};
    size_t len = 2;

    if (reader->format->mode == REPLY_FIELD) {
        buf_append_u8(reader->out, ORDER_SF);
        buf_append_u8(reader->out, read_graphic(field->code));
        return;
    }
    for (size_t i = 0; i < sizeof types; i++) {
        if (value_of(field, types[i]) == 0)
            continue;
        order[1]++;
        order[len++] = types[i];
        order[len++] = value_of(field, types[i]);
    }
    buf_append(reader->out, span_of(order, len));
}

void read_buffer(const struct screen *screen, const struct reply_format *format, uint8_t aid,
                 struct buf *out)
{
    struct reader reader = {.screen = screen, .format = format, .out = out};

    buf_append_u8(out, aid);
    append_address(&reader, screen->cursor);
    for (const struct cell *cell = screen->cells; cell < screen->cells + screen->size; cell++) {
        if (cell->is_field)
            append_field(&reader, cell);
        else
            append_character(&reader, cell);
    }
}

/* A field or a character without extended attributes needs no order that a plain 3270 lacks. */
void read_as_write(const struct screen *screen, struct buf *out)
{
    static const struct reply_format PLAIN = {0}, FULL = {REPLY_CHARACTER, true, true, true, true};
    struct reader reader = {.screen = screen, .out = out};

    buf_append_u8(out, screen->alternate ? COMMAND_SNA_EWA : COMMAND_SNA_EW);
    buf_append_u8(out, read_graphic(WCC_RESTORE));
    for (unsigned address = 0; address < screen->size; address++) {
        struct cell cell = screen->cells[address];
        bool extended = cell.foreground || cell.background || cell.highlight || cell.apl;

        reader.format = cell.is_field && !extended ? &PLAIN : &FULL;
        if (cell.is_field) {
            append_field(&reader, &cell);
            continue;
        }
        /* Repeat to Address can store any code, which would be an order here. */
        if (cell.code < EBCDIC_BLANK && cell.code != EBCDIC_DUP && cell.code != EBCDIC_FM)
            cell_erase(&cell);
        append_character(&reader, &cell);
    }
    buf_append_u8(out, ORDER_SBA);
    append_address(&reader, screen->cursor);
    buf_append_u8(out, ORDER_IC);
}

/* The characters from `address` to the end of its field, without the nulls. */
static void append_text(struct reader *reader, unsigned address)
{
    const struct screen *screen = reader->screen;

    for (unsigned left = screen->size; left > 0 && !screen->cells[address].is_field; left--) {
        if (screen->cells[address].code != EBCDIC_NULL)
            append_character(reader, &screen->cells[address]);
        address = screen_next(screen, address);
    }
}

static void append_modified_fields(struct reader *reader)
{
    const struct screen *screen = reader->screen;
    bool formatted = false;

    for (unsigned address = 0; (address = screen_find_field(screen, address)) < screen->size;
         address++) {
        formatted = true;
        if (screen->cells[address].code & FIELD_MODIFIED) {
            buf_append_u8(reader->out, ORDER_SBA);
            append_address(reader, screen_next(screen, address));
            append_text(reader, screen_next(screen, address));
        }
    }
    if (!formatted)
        append_text(reader, 0);
}

struct span read_test_request(void)
{
    return span_of_text("\x01\x6C\x61\x02"); /* SOH % / STX */
}

bool read_is_printer_status(struct span record)
{
    return span_take_prefix(&record, span_of_text("\x01\x6C\xD9")); /* SOH % R */
}

void read_modified(const struct screen *screen, const struct reply_format *format, uint8_t aid,
                   bool all, struct buf *out)
{
    struct reader reader = {.screen = screen, .format = format, .out = out};

    if (aid == AID_SYSREQ) {
        buf_append(out, read_test_request());
    } else {
        buf_append_u8(out, aid);
        if (!all && (aid == AID_CLEAR || aid == AID_PA1 || aid == AID_PA2 || aid == AID_PA3))
            return;
        append_address(&reader, screen->cursor);
    }
    append_modified_fields(&reader);
}
