#include "protocols/batch/ibm3287.h"

#include "protocols/es7922/codes.h"

enum { WCC_START_PRINT = 0x08, WCC_WIDTH_SHIFT = 4, PLATEN = 132, SF_SCS_DATA = 0x41 };

/* A place in the buffer holds a byte, or one of these two with a byte. */
enum { CELL_FIELD = 0x100, CELL_APL = 0x200 };

void ibm3287_init(struct ibm3287 *printer, const struct codepage *page,
                  void (*print)(void *owner, struct span text), void *owner)
{
    memset(printer, 0, sizeof *printer);
    printer->page = page;
    printer->carriage.print = print;
    printer->carriage.owner = owner;
    scs_reset(&printer->scs);
}

static void strike(struct ibm3287 *printer, uint16_t cell, bool *hidden)
{
    uint32_t code = cell > UINT8_MAX ? ' ' : printer->page->unicode[cell];

    if (cell & CELL_FIELD)
        *hidden = (cell & FIELD_DISPLAY) == FIELD_HIDDEN;
    if (cell == EBCDIC_DUP || cell == EBCDIC_FM)
        code = cell == EBCDIC_DUP ? '*' : ';';
    carriage_strike(&printer->carriage, *hidden ? ' ' : code);
}

static void new_line(struct carriage *carriage, char control)
{
    carriage_feed(carriage, control);
    carriage->column = 0;
}

static void end_message(struct carriage *carriage)
{
    if (carriage->column > 0)
        new_line(carriage, '\n');
    carriage_end_line(carriage);
}

/* A real printer stops at EM. Like pr3287, this takes what follows as another message. */
static void print_unformatted(struct ibm3287 *printer)
{
    struct carriage *carriage = &printer->carriage;
    bool hidden = false;

    for (unsigned i = 0; i < printer->used; i++) {
        uint16_t cell = printer->buffer[i];

        if (cell == EBCDIC_NL || cell == EBCDIC_FF) {
            new_line(carriage, cell == EBCDIC_NL ? '\n' : '\f');
        } else if (cell == EBCDIC_EM) {
            end_message(carriage);
        } else if (cell == EBCDIC_CR) {
            carriage->column = 0;
        } else {
            if (carriage->column == PLATEN)
                new_line(carriage, '\n');
            strike(printer, cell, &hidden);
        }
    }
    end_message(carriage);
}

/* A line with no character on it, not even a blank, is left out. */
static void print_formatted(struct ibm3287 *printer)
{
    bool hidden = false;

    for (unsigned start = 0; start < printer->used; start += printer->width) {
        bool printed = false;

        for (unsigned i = start; i < MIN_OF(start + printer->width, printer->used); i++) {
            uint16_t cell = printer->buffer[i];

            if (cell == EBCDIC_FF)
                carriage_feed(&printer->carriage, '\f');
            strike(printer, cell, &hidden);
            printed |= cell >= EBCDIC_BLANK && !(cell & CELL_FIELD) && !hidden;
        }
        if (printed)
            carriage_feed(&printer->carriage, '\n');
        carriage_end_line(&printer->carriage);
    }
}

static void print_buffer(struct ibm3287 *printer)
{
    unsigned filled = printer->used;

    while (printer->used > 0 && printer->buffer[printer->used - 1] == EBCDIC_NULL)
        printer->used--;
    if (printer->used > 0)
        (printer->width > 0 ? print_formatted : print_unformatted)(printer);
    memset(printer->buffer, 0, filled * sizeof *printer->buffer);
    printer->address = printer->used = 0;
}

static void store(struct ibm3287 *printer, uint16_t cell)
{
    printer->buffer[printer->address] = cell;
    printer->used = MAX_OF(printer->used, printer->address + 1);
    printer->address = (printer->address + 1) % IBM3287_BUFFER_SIZE;
}

/* Of 14 bits if its first two are zero, and else of twice six. */
static bool take_address(struct span *data, unsigned *address)
{
    uint16_t coded;

    if (!span_take_u16(data, &coded))
        return false;
    *address = coded >> 14 == 0 ? coded : (unsigned)((coded >> 8 & 0x3F) << 6 | (coded & 0x3F));
    return true;
}

static bool take_character(struct span *data, uint8_t first, uint16_t *cell)
{
    uint8_t byte = first;
    bool whole = first != ORDER_GE || span_take_u8(data, &byte);

    *cell = first == ORDER_GE ? CELL_APL | byte : byte;
    return whole;
}

/* To an address that is not ahead, it would go round a buffer whose size only the host knows. */
static bool repeat(struct ibm3287 *printer, struct span *data)
{
    unsigned stop;
    uint16_t cell;
    uint8_t byte;

    if (!take_address(data, &stop) || !span_take_u8(data, &byte) ||
        !take_character(data, byte, &cell))
        return false;
    while (printer->address < stop)
        store(printer, cell);
    printer->address = stop;
    return true;
}

static bool take_pairs(struct span *data, uint8_t *attribute)
{
    struct span pairs;
    uint8_t count;

    if (!span_take_u8(data, &count) || !span_take(data, (size_t)2 * count, &pairs))
        return false;
    for (uint16_t pair; span_take_u16(&pairs, &pair);)
        if (pair >> 8 == ATTRIBUTE_FIELD)
            *attribute = (uint8_t)pair;
    return true;
}

static bool obey_order(struct ibm3287 *printer, uint8_t order, struct span *data)
{
    uint8_t attribute = 0;
    uint16_t cell;

    switch (order) {
    case ORDER_SBA:
        return take_address(data, &printer->address);
    case ORDER_RA:
        return repeat(printer, data);
    case ORDER_SF:
    case ORDER_SFE:
        if (!(order == ORDER_SF ? span_take_u8 : take_pairs)(data, &attribute))
            return false;
        store(printer, CELL_FIELD | attribute);
        return true;
    case ORDER_MF:
        return take_pairs(data, &attribute);
    case ORDER_SA:
    case ORDER_EUA:
        return span_take_u16(data, &cell);
    case ORDER_IC:
    case ORDER_PT:
        return true;
    default:
        if (!take_character(data, order, &cell))
            return false;
        store(printer, cell);
        return true;
    }
}

static bool write_buffer(struct ibm3287 *printer, struct span data)
{
    static const unsigned WIDTHS[] = {0, 40, 64, 80};
    bool sound = true;
    uint8_t wcc;

    if (!span_take_u8(&data, &wcc))
        return true;
    printer->width = WIDTHS[wcc >> WCC_WIDTH_SHIFT & 3];
    for (uint8_t order; sound && span_take_u8(&data, &order);)
        sound = obey_order(printer, order, &data);
    if (wcc & WCC_START_PRINT)
        print_buffer(printer);
    return sound;
}

/* Some hosts never ask for the start of printing, so what an erase would lose is printed. */
static bool obey_command(struct ibm3287 *printer, struct span data)
{
    uint8_t command = COMMAND_NOP;

    span_take_u8(&data, &command);
    switch (command) {
    case COMMAND_EW:
    case COMMAND_EWA:
    case COMMAND_EAU:
    case COMMAND_SNA_EW:
    case COMMAND_SNA_EWA:
    case COMMAND_SNA_EAU:
        print_buffer(printer);
        return write_buffer(printer, data);
    case COMMAND_W:
    case COMMAND_SNA_W:
        return write_buffer(printer, data);
    default:
        return command == COMMAND_NOP;
    }
}

static void answer_query(struct buf *reply)
{
    /* clang-format off */
    static const uint8_t REPLY[] = {
        AID_STRUCTURED_FIELD,
        /* Summary */
        0, 7, SF_QUERY_REPLY, 0x80, 0x80, 0x81, 0xA6,
        /* Usable Area: hard copy, 132 by 66, 100 by 72 points to the inch, in cells of 10 by 12 */
        0, 23, SF_QUERY_REPLY, 0x81, 0x11, 0, 0, PLATEN, 0, 66, 0, 0, 1, 0, 100, 0, 1, 0, 72,
        10, 12, IBM3287_BUFFER_SIZE >> 8, 0,
        /* Implicit Partition: the default and the alternate size of a printer's buffer */
        0, 17, SF_QUERY_REPLY, 0xA6, 0, 0, 11, 0x03, 0,
        0, 0, IBM3287_BUFFER_SIZE >> 8, 0, 0, 0, IBM3287_BUFFER_SIZE >> 8, 0,
    };
    /* clang-format on */

    if (buf_len(reply) == 0)
        buf_append(reply, span_of(REPLY, sizeof REPLY));
}

static bool obey_field(struct ibm3287 *printer, struct span field, struct buf *reply)
{
    uint8_t id;

    if (!span_take_u8(&field, &id))
        return false;
    span_split(&field, 1); /* the partition */
    if (id == SF_READ_PARTITION)
        answer_query(reply);
    else if (id == SF_SCS_DATA)
        scs_print(&printer->scs, &printer->carriage, printer->page, field);
    return id != SF_OUTBOUND_3270DS || obey_command(printer, field);
}

static bool obey_fields(struct ibm3287 *printer, struct span data, struct buf *reply)
{
    for (uint16_t len; span_take_u16(&data, &len);) {
        struct span field;

        if (len == 1 || !span_take(&data, len == 0 ? data.len : len - 2U, &field) ||
            !obey_field(printer, field, reply))
            return false;
    }
    return data.len == 0;
}

bool ibm3287_receive_3270(struct ibm3287 *printer, struct span record, struct buf *reply)
{
    bool fields =
        record.len > 0 && (record.data[0] == COMMAND_WSF || record.data[0] == COMMAND_SNA_WSF);

    span_split(&record, fields ? 1 : 0);
    bool sound = fields ? obey_fields(printer, record, reply) : obey_command(printer, record);

    carriage_flush(&printer->carriage);
    return sound;
}

void ibm3287_receive_scs(struct ibm3287 *printer, struct span record)
{
    scs_print(&printer->scs, &printer->carriage, printer->page, record);
    carriage_flush(&printer->carriage);
}

void ibm3287_end_job(struct ibm3287 *printer)
{
    print_buffer(printer);
    carriage_end_line(&printer->carriage);
    carriage_flush(&printer->carriage);
    printer->scs.held = 0;
    printer->scs.line = 1;
}

void ibm3287_unbind(struct ibm3287 *printer)
{
    ibm3287_end_job(printer);
    scs_reset(&printer->scs);
}
