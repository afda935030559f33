#include "protocols/mode4a/frame.h"

enum { SOH = 0x01, ETX = 0x03, SYNC = 0x16, SYNC_COUNT = 4, SEVEN_BITS = 0x7F, PARITY_BIT = 0x80 };
enum { HEADER_SIZE = 3, TRAILER_SIZE = 2 };
enum { HUNTING, IN_BODY, BEFORE_MP };

static uint8_t with_parity(uint8_t value)
{
    return __builtin_parity(value) ? value : value | PARITY_BIT;
}

static uint8_t mp_of(uint8_t sum)
{
    return with_parity(~sum & SEVEN_BITS);
}

bool mode4a_is_write(uint8_t code)
{
    return code == MODE4A_WRITE || code == MODE4A_CLEAR_WRITE || code == MODE4A_RESET_WRITE ||
           code == MODE4A_DIAGNOSTIC_WRITE;
}

static bool carries_data(uint8_t code)
{
    return code == MODE4A_READ || mode4a_is_write(code);
}

static bool is_e_code(uint8_t code)
{
    return code == MODE4A_E1 || code == MODE4A_E2 || code == MODE4A_E3 || code == MODE4A_E4;
}

/* The E-code may stand anywhere, and the last one counts. In the data it decodes to nothing. */
static void parse_ei200_data(struct span body, struct mode4a_frame *frame)
{
    frame->data = body;
    for (uint8_t byte; span_take_u8(&body, &byte);) {
        if (byte != mode4a_escape(MODE4A_EI200) || !span_take_u8(&body, &byte) || !is_e_code(byte))
            continue;
        frame->e_code = byte;
        frame->data.len -= body.len == 0 ? TRAILER_SIZE : 0;
    }
}

static bool parse_intercom_data(struct span body, struct mode4a_frame *frame)
{
    if (body.len < TRAILER_SIZE || body.len - TRAILER_SIZE > MODE4A_DATA_MAX)
        return false;
    frame->data = span_split(&body, body.len - TRAILER_SIZE);
    frame->e_code = body.data[1];
    return body.data[0] == mode4a_escape(MODE4A_INTERCOM) && is_e_code(frame->e_code);
}

/* False if the body does not have the form that its code calls for. */
static bool parse(enum mode4a_dialect dialect, struct span body, struct mode4a_frame *frame)
{
    if (!span_take_u8(&body, &frame->site) || !span_take_u8(&body, &frame->station) ||
        !span_take_u8(&body, &frame->code))
        return false;
    if (dialect == MODE4A_EI200) {
        parse_ei200_data(body, frame);
        return true;
    }
    if ((frame->station & ~(MODE4A_SEQUENCE_BIT | MODE4A_DEVICE_BIT)) != MODE4A_STATION)
        return false;
    return carries_data(frame->code) ? parse_intercom_data(body, frame) : body.len == 0;
}

static void keep(struct mode4a_receiver *receiver, uint8_t value, bool sound)
{
    receiver->sum ^= value;
    if (!sound || receiver->len == sizeof receiver->body)
        receiver->damaged = true;
    if (receiver->len < sizeof receiver->body)
        receiver->body[receiver->len++] = sound ? value : 0;
}

/* True if the byte ends a frame. */
static bool step(struct mode4a_receiver *receiver, uint8_t byte)
{
    bool checked = receiver->dialect != MODE4A_EI200;
    bool sound = !checked || __builtin_parity(byte);
    uint8_t value = byte & SEVEN_BITS;

    if (receiver->state == BEFORE_MP) {
        receiver->damaged |= byte != mp_of(receiver->sum ^ SOH ^ ETX);
        return true;
    }
    if (sound && value == SOH) {
        receiver->state = IN_BODY;
        receiver->len = receiver->sum = 0;
        receiver->damaged = false;
    } else if (receiver->state == IN_BODY && sound && value == ETX) {
        receiver->state = BEFORE_MP;
        return !checked;
    } else if (receiver->state == IN_BODY && !(sound && value == SYNC)) {
        keep(receiver, value, sound);
    }
    return false;
}

bool mode4a_receive(struct mode4a_receiver *receiver, struct span *input,
                    struct mode4a_frame *frame)
{
    for (uint8_t byte; span_take_u8(input, &byte);) {
        if (!step(receiver, byte))
            continue;
        receiver->state = HUNTING;
        *frame = (struct mode4a_frame){0};
        frame->damaged = !parse(receiver->dialect, span_of(receiver->body, receiver->len), frame) ||
                         receiver->damaged;
        return true;
    }
    return false;
}

static void put(struct span values, uint8_t *sum, struct buf *out)
{
    for (uint8_t value; span_take_u8(&values, &value);) {
        *sum ^= value;
        buf_append_u8(out, with_parity(value));
    }
}

void mode4a_encode(enum mode4a_dialect dialect, const struct mode4a_frame *frame, struct buf *out)
{
    const uint8_t head[1 + HEADER_SIZE] = {SOH, frame->site, frame->station, frame->code};
    const uint8_t trailer[TRAILER_SIZE] = {mode4a_escape(dialect), frame->e_code}, end = ETX;
    uint8_t sum = 0;

    buf_fill(out, SYNC, SYNC_COUNT);
    put(span_of(head, sizeof head), &sum, out);
    if (carries_data(frame->code)) {
        put(frame->data, &sum, out);
        put(span_of(trailer, sizeof trailer), &sum, out);
    }
    put(span_of(&end, 1), &sum, out);
    buf_append_u8(out, dialect == MODE4A_EI200 ? 0 : mp_of(sum));
}
