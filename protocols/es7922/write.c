#include "protocols/es7922/write.h"

#include "protocols/es7922/read.h"

enum { BLOCK = 16 };

static const char CUT_SHORT[] = "the record ends inside an order";
static const char OFF_SCREEN[] = "an address is beyond the screen";

static bool take_byte(struct writer *writer, uint8_t *byte)
{
    if (span_take_u8(&writer->input, byte))
        return true;
    writer->fault = CUT_SHORT;
    return false;
}

static bool take_address(struct writer *writer, unsigned *address)
{
    uint8_t high, low;

    if (!take_byte(writer, &high) || !take_byte(writer, &low))
        return false;
    *address = read_decode_address(high, low);
    if (*address >= writer->screen->size)
        writer->fault = OFF_SCREEN;
    return !writer->fault;
}

/* Types that this display lacks, such as outlining and validation, are passed over. */
static bool take_attribute(struct writer *writer, struct cell *cell)
{
    uint8_t type, value;

    if (!take_byte(writer, &type) || !take_byte(writer, &value))
        return false;
    if (type == ATTRIBUTE_FIELD && cell->is_field)
        cell->code = value & FIELD_BITS;
    else if (type == ATTRIBUTE_ALL && !cell->is_field)
        *cell = (struct cell){0};
    else if (type == ATTRIBUTE_HIGHLIGHT)
        cell->highlight = value & 0x0FU;
    else if (type == ATTRIBUTE_FOREGROUND)
        cell->foreground = value >= 0xF0 ? value : COLOUR_DEFAULT;
    else if (type == ATTRIBUTE_BACKGROUND)
        cell->background = value >= 0xF0 ? value : COLOUR_DEFAULT;
    else if (type == ATTRIBUTE_CHARSET)
        cell->apl = value == CHARSET_APL;
    return true;
}

static bool take_attributes(struct writer *writer, struct cell *field)
{
    uint8_t count;

    if (!take_byte(writer, &count))
        return false;
    while (count > 0 && take_attribute(writer, field))
        count--;
    return count == 0;
}

/* Completes a character whose first byte is in `cell`. */
static bool take_escaped(struct writer *writer, struct cell *cell)
{
    cell->escaped = cell->code == ORDER_GE;
    return !cell->escaped || take_byte(writer, &cell->code);
}

static void put(struct writer *writer, struct cell cell)
{
    writer->screen->cells[writer->address] = cell;
    writer->address = screen_next(writer->screen, writer->address);
}

/* Stores BLOCK characters, unless there is a control among them. Compilers make vectors of this. */
static bool put_block(struct cell *cells, const uint8_t *input, struct cell pen)
{
    uint8_t text[BLOCK], lowest = 0xFF;
    uint32_t bits[BLOCK];

    memcpy(text, input, sizeof text);
    for (size_t i = 0; i < BLOCK; i++)
        lowest = MIN_OF(lowest, text[i]);
    if (lowest < EBCDIC_BLANK)
        return false;
    for (size_t i = 0; i < BLOCK; i++)
        bits[i] = cell_bits(pen) | text[i] * cell_bits((struct cell){.code = 1});
    memcpy(cells, bits, sizeof bits);
    return true;
}

/* Most of a record is text, so this stores all that comes before the next control at once. */
static void put_text(struct writer *writer)
{
    struct screen *screen = writer->screen;
    struct cell *cells = screen->cells + writer->address, pen = writer->pen;
    const uint8_t *text = writer->input.data;
    size_t room = MIN_OF(writer->input.len, screen->size - writer->address), count = 0;

    while (count + BLOCK <= room && put_block(cells + count, text + count, pen))
        count += BLOCK;
    for (; count < room && text[count] >= EBCDIC_BLANK; count++) {
        cells[count] = pen;
        cells[count].code = text[count];
    }
    span_split(&writer->input, count);
    writer->address = (writer->address + (unsigned)count) % screen->size;
    writer->tab_erases = text[count - 1] != EBCDIC_EO;
}

static void put_character(struct writer *writer, uint8_t first)
{
    struct cell cell = writer->pen;

    cell.code = first;
    if (take_escaped(writer, &cell))
        put(writer, cell);
    writer->tab_erases = first == ORDER_GE || first == EBCDIC_NULL; /* the rest count as orders */
}

static void start_field(struct writer *writer)
{
    uint8_t attribute;

    if (take_byte(writer, &attribute))
        put(writer, (struct cell){.code = attribute & FIELD_BITS, .is_field = true});
}

static void start_field_extended(struct writer *writer)
{
    struct cell field = {.is_field = true};

    if (take_attributes(writer, &field))
        put(writer, field);
}

static void modify_field(struct writer *writer)
{
    struct cell cell = writer->screen->cells[writer->address];

    if (take_attributes(writer, &cell) && cell.is_field)
        put(writer, cell);
}

/* How many cells lie from the address up to `stop`: all of them if that is the same. */
static unsigned distance_to(const struct writer *writer, unsigned stop)
{
    return stop > writer->address ? stop - writer->address
                                  : stop + writer->screen->size - writer->address;
}

static void fill(struct cell *cells, size_t count, struct cell cell)
{
    if (count > 0)
        cells[0] = cell;
    for (size_t done = 1; done < count; done *= 2)
        memcpy(cells + done, cells, sizeof *cells * MIN_OF(done, count - done));
}

static void repeat_to_address(struct writer *writer)
{
    struct screen *screen = writer->screen;
    struct cell cell = writer->pen;
    unsigned stop;

    if (!take_address(writer, &stop) || !take_byte(writer, &cell.code) ||
        !take_escaped(writer, &cell))
        return;
    unsigned count = distance_to(writer, stop);
    unsigned before_end = MIN_OF(count, screen->size - writer->address);

    fill(screen->cells + writer->address, before_end, cell);
    fill(screen->cells, count - before_end, cell);
    writer->address = stop;
    writer->effort -= count;
}

static void erase_unprotected_to_address(struct writer *writer)
{
    struct screen *screen = writer->screen;
    const struct cell *field = screen_field(screen, writer->address);
    unsigned stop;

    if (!take_address(writer, &stop))
        return;
    writer->effort -= screen->size + distance_to(writer, stop); /* the field had to be found */
    do {
        struct cell *cell = &screen->cells[writer->address];

        if (cell->is_field)
            field = cell;
        else if (!field || !(field->code & FIELD_PROTECTED))
            cell_erase(cell);
        writer->address = screen_next(screen, writer->address);
    } while (writer->address != stop);
}

/* The search stops at address 0. A PT that was erasing there leaves the next one to go on. */
static void program_tab(struct writer *writer, bool erase)
{
    struct screen *screen = writer->screen;
    const struct cell *here = &screen->cells[writer->address];

    if (here->is_field && !(here->code & FIELD_PROTECTED)) {
        writer->address = screen_next(screen, writer->address);
        return;
    }
    unsigned stop = screen_next_input(screen, writer->address);

    writer->effort -= stop > writer->address ? stop - writer->address : screen->size;
    if (stop < writer->address)
        stop = 0;
    while (erase && writer->address != stop && !screen->cells[writer->address].is_field)
        put(writer, (struct cell){0});
    writer->address = stop;
    writer->tab_erases = erase && stop == 0;
}

/* A control that is neither an order nor a character of the buffer is passed over. */
static void obey(struct writer *writer, uint8_t control)
{
    bool tab_erases = writer->tab_erases;

    writer->tab_erases = false;
    switch (control) {
    case ORDER_SF:
        start_field(writer);
        break;
    case ORDER_SFE:
        start_field_extended(writer);
        break;
    case ORDER_MF:
        modify_field(writer);
        break;
    case ORDER_SBA:
        take_address(writer, &writer->address);
        break;
    case ORDER_SA:
        take_attribute(writer, &writer->pen);
        break;
    case ORDER_IC:
        writer->screen->cursor = writer->screen->host_cursor = writer->address;
        break;
    case ORDER_PT:
        program_tab(writer, tab_erases);
        break;
    case ORDER_RA:
        repeat_to_address(writer);
        break;
    case ORDER_EUA:
        erase_unprotected_to_address(writer);
        break;
    case ORDER_GE:
    case EBCDIC_NULL:
    case EBCDIC_FF:
    case EBCDIC_CR:
    case EBCDIC_SO:
    case EBCDIC_SI:
    case EBCDIC_NL:
    case EBCDIC_EM:
    case EBCDIC_DUP:
    case EBCDIC_FM:
    case EBCDIC_LF:
    case EBCDIC_SUB:
        put_character(writer, control);
        break;
    default:
        break;
    }
}

long write_orders(struct writer *writer, long effort)
{
    uint8_t control;

    for (writer->effort = effort; writer->input.len > 0 && !writer->fault && writer->effort > 0;) {
        if (writer->input.data[0] >= EBCDIC_BLANK)
            put_text(writer);
        else if (take_byte(writer, &control))
            obey(writer, control);
    }
    return writer->effort;
}
