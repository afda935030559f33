#include "protocols/telnet/tn3270.h"

#include <stdio.h>

static void on_send(void *owner, struct span bytes)
{
    struct tn3270 *tn3270 = owner;

    tn3270->events->send(tn3270->owner, bytes);
}

static void gather(struct tn3270 *tn3270, struct buf *record, struct span bytes)
{
    if (tn3270->cut)
        return;
    tn3270->cut = !buf_append(record, span_split(&bytes, buf_room(record))) || bytes.len > 0;
}

static bool has_records(const struct tn3270 *tn3270)
{
    return wire_enabled(tn3270->wire, WIRE_REMOTE, WIRE_END_OF_RECORD) ||
           wire_enabled(tn3270->wire, WIRE_LOCAL, WIRE_END_OF_RECORD);
}

static void on_data(void *owner, struct span bytes)
{
    struct tn3270 *tn3270 = owner;

    if (has_records(tn3270))
        gather(tn3270, tn3270->record, bytes);
    else
        tn3270->events->text(tn3270->owner, bytes);
}

static void on_command(void *owner, uint8_t command)
{
    struct tn3270 *tn3270 = owner;

    if (command != WIRE_EOR)
        return;
    if (buf_len(tn3270->record) > 0 || tn3270->cut)
        tn3270->events->record(tn3270->owner, buf_span(tn3270->record), !tn3270->cut);
    buf_clear(tn3270->record);
    tn3270->cut = false;
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    struct tn3270 *tn3270 = owner;
    uint8_t storage[1 + TN3270_TYPE_MAX], request;
    struct buf answer = buf_over(storage, sizeof storage);

    if (option != WIRE_TERMINAL_TYPE || !span_take_u8(&body, &request) || request != WIRE_TYPE_SEND)
        return;
    buf_append_u8(&answer, WIRE_TYPE_IS);
    buf_append_text(&answer, tn3270->type);
    wire_send_subnegotiation(tn3270->wire, WIRE_TERMINAL_TYPE, buf_span(&answer));
}

bool tn3270_init(struct tn3270 *tn3270, const char *type, const char *device,
                 const struct tn3270_events *events, void *owner)
{
    static const struct wire_events wire_events = {
        .send = on_send,
        .data = on_data,
        .command = on_command,
        .subnegotiation = on_subnegotiation,
    };
    uint64_t both =
        WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_END_OF_RECORD) | WIRE_BIT(WIRE_SUPPRESS_GO_AHEAD);

    *tn3270 = (struct tn3270){
        .events = events,
        .owner = owner,
        .record = &tn3270->unfinished,
        .unfinished = buf_with_cap(TN3270_RECORD_MAX),
    };
    snprintf(tn3270->type, sizeof tn3270->type, "%s%s%s", type, *device ? "@" : "", device);
    tn3270->wire = wire_new(both | WIRE_BIT(WIRE_TERMINAL_TYPE), both, &wire_events, tn3270);
    return tn3270->wire != NULL;
}

void tn3270_release(struct tn3270 *tn3270)
{
    if (tn3270->wire)
        wire_free(tn3270->wire);
    tn3270->wire = NULL;
    buf_clear(&tn3270->unfinished);
}

/* A record that arrives in one piece, as most do, is gathered on the stack. */
void tn3270_receive(struct tn3270 *tn3270, struct span *input)
{
    uint8_t storage[TN3270_RECORD_MAX];
    struct buf scratch = buf_over(storage, sizeof storage);
    struct span ahead = *input;
    size_t before_end = span_split_at(&ahead, WIRE_EOR).len;

    if (buf_len(&tn3270->unfinished) == 0)
        tn3270->record = &scratch;
    wire_receive(tn3270->wire, span_split(input, before_end + 1));
    tn3270->record = &tn3270->unfinished;
    if (!buf_append(&tn3270->unfinished, buf_span(&scratch)))
        tn3270->cut = true;
}

void tn3270_send_record(struct tn3270 *tn3270, struct span record)
{
    wire_send_record(tn3270->wire, span_of(NULL, 0), record);
}

void tn3270_send_attention(struct tn3270 *tn3270)
{
    wire_send_command(tn3270->wire, WIRE_BREAK);
}
