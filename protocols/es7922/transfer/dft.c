/* DFT mode: the host opens a file, gets or inserts records, closes it, and then sends a message. */
#include "protocols/es7922/query.h"
#include "protocols/es7922/transfer/transfer.h"

/* The first byte names the operation, and a reply repeats it. */
enum request {
    OPEN = 0x0012,
    CLOSE = 0x4112,
    GET = 0x4611,
    INSERT_DATA = 0x4704,
};

enum reply { REPLY_DATA = 0x05, REPLY_ERROR = 0x08, REPLY_DONE = 0x09 };
enum { RECORD_NUMBER = 0x6306, ERROR_CODE = 0x6904, NOT_COMPRESSED = 0xC080, DATA = 0x61 };
enum { END_OF_FILE = 0x2200, COMMAND_FAILED = 0x0100 };
enum { DATA_HEADER_SIZE = 5, FRAMING_SIZE = 27 };

static bool names_the_message(struct span parameters)
{
    struct span name = span_of_text("FT:MSG ");

    span_split(&parameters, parameters.len - MIN_OF(parameters.len, name.len));
    return span_equal(parameters, name);
}

static void take_message(struct transfer *transfer, struct span text)
{
    struct span code = span_of(text.data, MIN_OF(text.len, strlen("TRANS03")));
    bool complete =
        span_equal(code, span_of_text("TRANS03")) || span_equal(code, span_of_text("TRANS04"));

    if (transfer->state <= TRANSFER_RUNNING)
        transfer_conclude(transfer, complete, text);
}

static void take_data(struct transfer *transfer, struct span body)
{
    uint16_t compression, length;
    struct span data;
    uint8_t mark;

    if (!span_take_u16(&body, &compression) || !span_take_u8(&body, &mark) ||
        !span_take_u16(&body, &length) || length < DATA_HEADER_SIZE ||
        !span_take(&body, length - DATA_HEADER_SIZE, &data) || compression != NOT_COMPRESSED)
        transfer_fault(transfer, "the host sent a broken frame");
    else if (transfer->dft.for_message)
        take_message(transfer, data);
    else if (transfer->sending || transfer->state != TRANSFER_RUNNING)
        transfer_fault(transfer, "the host sent data out of turn");
    else if (!transfer->cancelled && !buf_append(&transfer->queue, data))
        transfer_fault(transfer, "there is no room for the host's data");
}

/* Set Cursor and Insert only announce what follows, and need no reply. */
static bool take_request(struct span *field, uint16_t *request)
{
    return span_take_u16(field, request) &&
           (*request == OPEN || *request == CLOSE || *request == GET || *request == INSERT_DATA);
}

void dft_receive(struct transfer *transfer, struct span field)
{
    uint16_t request;

    if (!take_request(&field, &request))
        return;
    transfer->dft.request = request;
    transfer->dft.pending = true;
    if (request == OPEN) {
        transfer->dft.for_message = names_the_message(field);
        transfer->dft.number = 0;
        if (transfer->state == TRANSFER_STARTING)
            transfer->state = TRANSFER_RUNNING;
    } else if (request == INSERT_DATA) {
        take_data(transfer, field);
    } else if (request == GET && !transfer->sending) {
        transfer_fault(transfer, "the host asked for data out of turn");
    }
}

static void append_header(struct buf *reply, uint16_t request, enum reply kind, size_t length)
{
    buf_append_u8(reply, AID_STRUCTURED_FIELD);
    buf_append_u16(reply, (uint16_t)(5 + length));
    buf_append_u8(reply, SF_TRANSFER_DATA);
    buf_append_u16(reply, (uint16_t)((request & 0xFF00) | kind));
}

static void append_error(struct buf *reply, uint16_t request, uint16_t code)
{
    append_header(reply, request, REPLY_ERROR, 4);
    buf_append_u16(reply, ERROR_CODE);
    buf_append_u16(reply, code);
}

void dft_refuse(struct span field, struct buf *reply)
{
    uint16_t request;

    if (take_request(&field, &request))
        append_error(reply, request, COMMAND_FAILED);
}

static struct buf *begin_reply(struct transfer *transfer, enum reply kind, size_t length)
{
    buf_truncate(&transfer->dft.reply, 0);
    append_header(&transfer->dft.reply, transfer->dft.request, kind, length);
    return &transfer->dft.reply;
}

static void reply_with_error(struct transfer *transfer, uint16_t code)
{
    buf_truncate(&transfer->dft.reply, 0);
    append_error(&transfer->dft.reply, transfer->dft.request, code);
}

static struct buf *reply_with_number(struct transfer *transfer, size_t more)
{
    struct buf *reply = begin_reply(transfer, REPLY_DATA, 6 + more);
    uint32_t number = ++transfer->dft.number;

    buf_append_u16(reply, RECORD_NUMBER);
    buf_append_u16(reply, (uint16_t)(number >> 16));
    buf_append_u16(reply, (uint16_t)number);
    return reply;
}

static void reply_to_get(struct transfer *transfer)
{
    struct span queued = buf_span(&transfer->queue);
    struct span data =
        span_split(&queued, transfer->station->device.transfer_buffer - FRAMING_SIZE);

    if (data.len == 0) {
        transfer->saw_end = true;
        reply_with_error(transfer, END_OF_FILE);
        return;
    }
    struct buf *reply = reply_with_number(transfer, DATA_HEADER_SIZE + data.len);
    buf_append_u16(reply, NOT_COMPRESSED);
    buf_append_u8(reply, DATA);
    buf_append_u16(reply, (uint16_t)(DATA_HEADER_SIZE + data.len));
    buf_append(reply, data);
    buf_consume(&transfer->queue, data.len);
}

bool dft_step(struct transfer *transfer)
{
    uint16_t request = transfer->dft.request;
    bool has_data = buf_len(&transfer->queue) > 0;

    if (request == OPEN || request == CLOSE)
        begin_reply(transfer, REPLY_DONE, 0);
    else if (transfer->cancelled && !transfer->dft.for_message)
        reply_with_error(transfer, COMMAND_FAILED);
    else if (request == GET && (has_data || transfer->queue_ended))
        reply_to_get(transfer);
    else if (request == INSERT_DATA && (!has_data || transfer->dft.for_message))
        reply_with_number(transfer, 0);
    else
        return false;
    transfer->dft.pending = false;
    if (buf_failed(&transfer->dft.reply)) {
        transfer_fault(transfer, "the gateway is out of memory");
        transfer->state = TRANSFER_FAILED;
        return false;
    }
    transfer->station->aid = AID_STRUCTURED_FIELD;
    return true;
}
