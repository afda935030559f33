/* The syntax of sequences and control strings is that of ECMA-48, 5.4 to 5.6. */
#include "protocols/ansi/inert.h"

enum { BEL = 0x07, CAN = 0x18, SUB = 0x1A, ESC = 0x1B, UTF8_C1_LEAD = 0xC2 };
enum state { TEXT, AFTER_C1_LEAD, ESCAPE, CONTROL_SEQUENCE, CONTROL_STRING };

static bool is_one_of(uint8_t byte, const char *set)
{
    return byte != '\0' && strchr(set, byte);
}

static void begin(struct inert_filter *filter, enum state state, uint8_t byte)
{
    filter->state = (uint8_t)state;
    filter->sequence[0] = byte;
    filter->len = 1;
}

/* The last place stays free, and marks a sequence that was too long. */
static void gather(struct inert_filter *filter, uint8_t byte)
{
    if (filter->len < INERT_SEQUENCE_MAX)
        filter->sequence[filter->len++] = byte;
}

static void finish(struct inert_filter *filter, bool passes, struct buf *out)
{
    if (passes && filter->len < INERT_SEQUENCE_MAX)
        buf_append(out, span_of(filter->sequence, filter->len));
    filter->state = TEXT;
}

static bool has_plain_parameters(const struct inert_filter *filter)
{
    for (size_t i = 2; i + 1 < filter->len; i++)
        if (!is_one_of(filter->sequence[i], "0123456789;:"))
            return false;
    return true;
}

static void take_text(struct inert_filter *filter, uint8_t byte, struct buf *out)
{
    if (byte == UTF8_C1_LEAD)
        begin(filter, AFTER_C1_LEAD, byte);
    else if (byte >= ' ' || is_one_of(byte, "\b\t\n\v\f\r\016\017"))
        buf_append_u8(out, byte);
}

static void take_escape(struct inert_filter *filter, uint8_t byte, struct buf *out)
{
    bool first = filter->len == 1;

    gather(filter, byte);
    if (first && byte == '[')
        filter->state = CONTROL_SEQUENCE;
    else if (first && is_one_of(byte, "]PX^_k"))
        filter->state = CONTROL_STRING;
    else if (byte >= '0')
        finish(filter, first ? is_one_of(byte, "78DEM") : is_one_of(filter->sequence[1], "()"),
               out);
}

static void take(struct inert_filter *filter, uint8_t byte, struct buf *out)
{
    if (byte == ESC) {
        begin(filter, ESCAPE, byte);
    } else if (byte == CAN || byte == SUB) {
        filter->state = TEXT;
    } else if (filter->state == CONTROL_STRING) {
        filter->state = byte == BEL || byte == '\n' ? TEXT : CONTROL_STRING;
    } else if (filter->state == TEXT || byte < ' ') {
        take_text(filter, byte, out);
    } else if (filter->state == ESCAPE) {
        take_escape(filter, byte, out);
    } else if (filter->state == AFTER_C1_LEAD) {
        gather(filter, byte);
        finish(filter, byte >= 0xA0 && byte < 0xC0, out);
    } else {
        gather(filter, byte);
        if (byte >= '@')
            finish(filter, is_one_of(byte, "@ABCDEFGHJKLMPSTXdfmr") && has_plain_parameters(filter),
                   out);
    }
}

void inert_filter(struct inert_filter *filter, struct span bytes, struct buf *out)
{
    for (uint8_t byte; span_take_u8(&bytes, &byte);)
        take(filter, byte, out);
}
