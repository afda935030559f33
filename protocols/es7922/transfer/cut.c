/*
 * CUT mode: a frame is a 24x80 screen that ends in a skip field. Only 77 characters are safe on a
 * screen, so the 256 bytes are spread over four quadrants, and a selector switches between them.
 */
#include "protocols/es7922/transfer/indfile.h"
#include "protocols/es7922/transfer/transfer.h"

enum frame {
    FRAME_DATA = 0xC1,
    FRAME_REQUEST = 0xC2,
    FRAME_CONTROL = 0xC3,
    FRAME_RETRANSMIT = 0x4C
};
enum status {
    HOST_ACK = 0x8181,
    TRANSFER_DONE = 0x8189,
    ABORT_FILE = 0x8194,
    ABORT_TRANSMISSION = 0x8198,
};

/* Places on the screen. */
enum { AT_TYPE = 0, AT_SEQUENCE = 1, AT_RESPONSE = 1914, AT_MARK = 1919 };
enum { AT_STATUS = 2, AT_MESSAGE = 4 };        /* in a control frame */
enum { AT_DOWN_LENGTH = 3, AT_DOWN_DATA = 5 }; /* in the host's data */
enum { AT_UP_FIELD = 1, AT_UP_CHECKSUM = 4, AT_UP_LENGTH = 5, AT_UP_DATA = 7 };

enum { QUADRANTS = 4, NO_QUADRANT = -1 };

static const uint8_t SELECTORS[QUADRANTS] = {0x5E, 0x7E, 0x5C, 0x7D}; /* ; = * ' */
static const uint8_t END_OF_FILE[] = {0x5C, 0xA9};                    /* *z */

#define UPPER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define LOWER "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

static const char SIX_BITS[] = LOWER "&-.,:+" UPPER "012345";

/* In the first quadrant each symbol stands for itself. In the others, runs stand for runs. */
static const char SYMBOLS[] = " " UPPER LOWER DIGITS "%&_()<+,-./:>?";
static const struct {
    uint8_t quadrant, first;
    const char *symbols;
} RUNS[] = {
    {1, 0x20, " "},        {1, 0x25, "%&_()<+,-./" DIGITS ":>"},
    {1, 0x3F, "?"},        {1, 0x41, UPPER},
    {1, 0x61, LOWER},      {2, 0x00, UPPER "<+,-./"},
    {2, 0x3C, "012"},      {2, 0x7B, "%&_()"},
    {2, 0xFA, "456789"},   {3, 0x21, "1234"},
    {3, 0x5B, "56"},       {3, 0x5E, "89"},
    {3, 0x80, "a"},        {3, 0x8A, "klmnopq"},
    {3, 0x9A, ":>&_()AB"}, {3, 0xAA, "KLMNOPQRSTUVWXYZ<+,-./i"},
    {3, 0xCA, "cdefghy"},  {3, 0xDA, "stuvwxIJ"},
    {3, 0xEA, "CDEFGH"},
};

static void define(struct cut_codes *codes, unsigned quadrant, unsigned byte, char symbol)
{
    codes->symbol[quadrant][byte] = indfile_ebcdic(symbol);
    codes->byte[quadrant][indfile_ebcdic(symbol)] = (int16_t)byte;
}

void cut_init(struct transfer *transfer)
{
    struct cut_codes *codes = &transfer->cut.codes;

    memset(codes->byte, -1, sizeof codes->byte);
    for (const char *symbol = SYMBOLS; *symbol; symbol++)
        define(codes, 0, indfile_ebcdic(*symbol), *symbol);
    for (size_t run = 0; run < COUNT_OF(RUNS); run++)
        for (unsigned i = 0; RUNS[run].symbols[i]; i++)
            define(codes, RUNS[run].quadrant, RUNS[run].first + i, RUNS[run].symbols[i]);
    transfer->cut.quadrant = NO_QUADRANT;
}

static struct cell *cells_of(const struct transfer *transfer)
{
    return transfer->station->screen.cells;
}

static unsigned status_of(const struct cell *cells)
{
    return (unsigned)cells[AT_STATUS].code << 8 | cells[AT_STATUS + 1].code;
}

static bool is_control(const struct cell *cells)
{
    unsigned status = status_of(cells);

    return cells[AT_TYPE].code == FRAME_CONTROL &&
           (status == HOST_ACK || status == TRANSFER_DONE || status == ABORT_FILE ||
            status == ABORT_TRANSMISSION);
}

bool cut_has_request(const struct transfer *transfer)
{
    const struct cell *cells = cells_of(transfer);
    uint8_t type = cells[AT_TYPE].code;

    if (transfer->station->lock != LOCK_NONE || transfer->state > TRANSFER_RUNNING ||
        !cells[AT_MARK].is_field || (cells[AT_MARK].code & FIELD_SKIP) != FIELD_SKIP)
        return false;
    if (transfer->state == TRANSFER_STARTING)
        return is_control(cells);
    return type == FRAME_DATA || type == FRAME_REQUEST || type == FRAME_CONTROL ||
           type == FRAME_RETRANSMIT;
}

/* The type is wiped, so that a write that only frees the keyboard is not taken for a new frame. */
static bool answer(struct transfer *transfer, uint8_t aid)
{
    cells_of(transfer)[AT_TYPE].code = EBCDIC_NULL;
    transfer->cut.unacknowledged = false;
    transfer->station->aid = aid;
    transfer->station->lock = LOCK_WAIT;
    return true;
}

static bool refuse(struct transfer *transfer)
{
    struct cell *cells = cells_of(transfer);
    unsigned reason = transfer->fault ? ABORT_TRANSMISSION : ABORT_FILE;
    const uint8_t response[] = {FRAME_CONTROL, cells[AT_SEQUENCE].code, (uint8_t)(reason >> 8),
                                (uint8_t)reason};

    for (size_t i = 0; i < sizeof response; i++)
        cells[AT_RESPONSE + 1 + i] = (struct cell){.code = response[i]};
    return answer(transfer, AID_PF2);
}

static bool take_control(struct transfer *transfer)
{
    const struct cell *cells = cells_of(transfer);
    uint8_t message[TRANSFER_MESSAGE_MAX];
    struct indfile_table table;

    if (status_of(cells) == HOST_ACK) {
        transfer->state = TRANSFER_RUNNING;
        return answer(transfer, AID_ENTER);
    }
    indfile_table_init(&table);
    for (size_t i = 0; i < sizeof message; i++)
        message[i] = table.ascii[cells[AT_MESSAGE + i].code];
    transfer_conclude(transfer, status_of(cells) == TRANSFER_DONE,
                      span_of(message, sizeof message));
    return answer(transfer, AID_ENTER);
}

static unsigned from_six_bits(uint8_t symbol)
{
    unsigned value = 0;

    while (SIX_BITS[value] && indfile_ebcdic(SIX_BITS[value]) != symbol)
        value++;
    return SIX_BITS[value] ? value : AT_MARK;
}

static bool decode(struct transfer *transfer, uint8_t symbol)
{
    const uint8_t *selector = memchr(SELECTORS, symbol, QUADRANTS);
    int quadrant = transfer->cut.quadrant;

    if (selector) {
        transfer->cut.quadrant = (int)(selector - SELECTORS);
        return true;
    }
    return quadrant != NO_QUADRANT && transfer->cut.codes.byte[quadrant][symbol] >= 0 &&
           buf_append_u8(&transfer->queue, (uint8_t)transfer->cut.codes.byte[quadrant][symbol]);
}

static void take_data(struct transfer *transfer)
{
    const struct cell *cells = cells_of(transfer), *data = cells + AT_DOWN_DATA;
    unsigned length = from_six_bits(cells[AT_DOWN_LENGTH].code) << 6 |
                      from_six_bits(cells[AT_DOWN_LENGTH + 1].code);
    bool sound = length <= AT_RESPONSE - AT_DOWN_DATA;

    transfer->cut.unacknowledged = true;
    if (length == sizeof END_OF_FILE && data[0].code == END_OF_FILE[0] &&
        data[1].code == END_OF_FILE[1])
        return;
    for (unsigned i = 0; sound && i < length; i++)
        sound = decode(transfer, data[i].code);
    if (!sound)
        transfer_fault(transfer, "the host sent a broken frame");
}

/* Gives the byte's symbol, or else a selector, and holds the symbol back. */
static uint8_t encode(struct transfer *transfer, uint8_t byte)
{
    const struct cut_codes *codes = &transfer->cut.codes;
    int quadrant = transfer->cut.quadrant;

    if (quadrant != NO_QUADRANT && codes->symbol[quadrant][byte])
        return codes->symbol[quadrant][byte];
    for (quadrant = 0; quadrant < QUADRANTS - 1 && !codes->symbol[quadrant][byte];)
        quadrant++;
    transfer->cut.quadrant = quadrant;
    transfer->cut.held = codes->symbol[quadrant][byte];
    return SELECTORS[quadrant];
}

/* Returns how many symbols it has put into `data`. */
static unsigned fill(struct transfer *transfer, struct cell *data)
{
    struct span rest = buf_span(&transfer->queue);
    unsigned length = 0;
    uint8_t byte;

    while (length < AT_MARK - AT_UP_DATA) {
        uint8_t symbol = transfer->cut.held;

        transfer->cut.held = 0;
        if (!symbol && !span_take_u8(&rest, &byte))
            break;
        data[length++] = (struct cell){.code = symbol ? symbol : encode(transfer, byte)};
    }
    buf_consume(&transfer->queue, buf_len(&transfer->queue) - rest.len);
    return length;
}

static struct cell six_bits(unsigned value)
{
    return (struct cell){.code = indfile_ebcdic(SIX_BITS[value & 0x3F])};
}

static bool give_data(struct transfer *transfer)
{
    struct cell *cells = cells_of(transfer), *data = cells + AT_UP_DATA;
    unsigned length = fill(transfer, data), checksum = 0;

    if (length == 0 && !transfer->queue_ended)
        return false;
    transfer->saw_end |= length == 0;
    for (; transfer->saw_end && length < sizeof END_OF_FILE; length++)
        data[length] = (struct cell){.code = END_OF_FILE[length]};
    for (unsigned i = 0; i < length; i++)
        checksum ^= data[i].code;
    cells[AT_UP_CHECKSUM] = six_bits(checksum);
    cells[AT_UP_LENGTH] = six_bits(length >> 6);
    cells[AT_UP_LENGTH + 1] = six_bits(length);
    if (cells[AT_UP_FIELD].is_field)
        cells[AT_UP_FIELD].code |= FIELD_HIDDEN;
    return answer(transfer, AID_ENTER);
}

bool cut_step(struct transfer *transfer)
{
    uint8_t type = cells_of(transfer)[AT_TYPE].code;

    if (!cut_has_request(transfer))
        return false;
    if (is_control(cells_of(transfer)))
        return take_control(transfer);
    if (type != (transfer->sending ? FRAME_REQUEST : FRAME_DATA))
        transfer_fault(transfer, type == FRAME_RETRANSMIT ? "the host could not read a frame"
                                                          : "the host sent a frame out of turn");
    if (!transfer->cancelled && !transfer->sending && !transfer->cut.unacknowledged)
        take_data(transfer);
    if (transfer->cancelled)
        return refuse(transfer);
    if (transfer->sending)
        return give_data(transfer);
    return buf_len(&transfer->queue) == 0 && answer(transfer, AID_ENTER);
}
