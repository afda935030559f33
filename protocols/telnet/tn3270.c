#include "protocols/telnet/tn3270.h"

enum { HEADER_SIZE = 5, FUNCTION_CODES = 5, PROPOSALS_MAX = 4 };
enum { DEVICE_END = 0x00, OPERATION_CHECK = 0x02 }; /* the data of a response */

void tn3270_init(struct tn3270 *tn3270, const struct tn3270_events *events, void *owner)
{
    *tn3270 = (struct tn3270){
        .events = events,
        .owner = owner,
        .record = &tn3270->unfinished,
        .unfinished = buf_with_cap(RECORD_MAX),
    };
}

void tn3270_release(struct tn3270 *tn3270)
{
    wire_free(tn3270->wire);
    tn3270->wire = NULL;
    buf_clear(&tn3270->unfinished);
}

bool tn3270_has_records(const struct tn3270 *tn3270)
{
    return tn3270->enhanced || wire_enabled(tn3270->wire, WIRE_REMOTE, WIRE_END_OF_RECORD) ||
           wire_enabled(tn3270->wire, WIRE_LOCAL, WIRE_END_OF_RECORD);
}

bool tn3270_carries(const struct tn3270 *tn3270, enum record_type type)
{
    switch (type) {
    case RECORD_3270_DATA:
        return tn3270_has_records(tn3270);
    case RECORD_BIND_IMAGE:
    case RECORD_UNBIND:
    case RECORD_SSCP_LU_DATA:
        return tn3270->functions & FUNCTION_BIND_IMAGE;
    case RECORD_RESPONSE:
    case RECORD_REQUEST:
        return tn3270->functions & FUNCTION_RESPONSES;
    default:
        return tn3270->enhanced;
    }
}

void tn3270_on_send(void *owner, struct span bytes)
{
    struct tn3270 *tn3270 = owner;

    tn3270->events->send(tn3270->owner, bytes);
}

void tn3270_on_data(void *owner, struct span bytes)
{
    struct tn3270 *tn3270 = owner;
    struct buf *record = tn3270->record;

    if (!tn3270_has_records(tn3270)) {
        if (tn3270->events->text)
            tn3270->events->text(tn3270->owner, bytes);
    } else if (!tn3270->cut) {
        tn3270->cut = !buf_append(record, span_split(&bytes, buf_room(record))) || bytes.len > 0;
    }
}

static bool take_header(struct record *record)
{
    return span_take_u8(&record->data, &record->type) &&
           span_take_u8(&record->data, &record->request) &&
           span_take_u8(&record->data, &record->response) &&
           span_take_u16(&record->data, &record->sequence);
}

static void end_record(struct tn3270 *tn3270)
{
    struct record record = {.data = buf_span(tn3270->record), .cut = tn3270->cut};

    if (tn3270->enhanced ? take_header(&record) : record.data.len > 0 || record.cut)
        tn3270->events->record(tn3270->owner, &record);
    buf_clear(tn3270->record);
    tn3270->cut = false;
    tn3270->ended = true;
}

void tn3270_on_command(void *owner, uint8_t command)
{
    struct tn3270 *tn3270 = owner;

    if (command == WIRE_EOR)
        end_record(tn3270);
    else if (tn3270->events->command)
        tn3270->events->command(tn3270->owner, command);
}

void tn3270_receive(struct tn3270 *tn3270, struct span *input)
{
    uint8_t storage[RECORD_MAX];
    struct buf scratch = buf_over(storage, sizeof storage);

    if (buf_len(&tn3270->unfinished) == 0)
        tn3270->record = &scratch;
    for (tn3270->ended = false; input->len > 0 && !tn3270->ended;) {
        struct span ahead = *input;

        wire_receive(tn3270->wire, span_split(input, span_split_at(&ahead, WIRE_EOR).len + 1));
    }
    tn3270->record = &tn3270->unfinished;
    if (!buf_append(&tn3270->unfinished, buf_span(&scratch)))
        tn3270->cut = true;
}

void tn3270_send(struct tn3270 *tn3270, const struct record *record)
{
    bool flagged = tn3270->functions & FUNCTION_RESPONSES;
    const uint8_t header[HEADER_SIZE] = {
        record->type, record->request, flagged ? record->response : RECORD_NO_RESPONSE,
        (uint8_t)(record->sequence >> 8), (uint8_t)record->sequence};

    wire_send_record(tn3270->wire, span_of(header, tn3270->enhanced ? HEADER_SIZE : 0),
                     record->data);
}

void tn3270_send_command(struct tn3270 *tn3270, enum wire_command command)
{
    wire_send_command(tn3270->wire, (uint8_t)command);
}

void tn3270_respond(struct tn3270 *tn3270, const struct record *record, bool positive)
{
    const uint8_t outcome = positive ? DEVICE_END : OPERATION_CHECK;
    const struct record response = {.type = RECORD_RESPONSE,
                                    .response = positive ? RECORD_POSITIVE : RECORD_NEGATIVE,
                                    .sequence = record->sequence,
                                    .data = span_of(&outcome, 1)};
    bool wanted = record->response == RECORD_ALWAYS_RESPONSE ||
                  (record->response == RECORD_ERROR_RESPONSE && !positive);

    if (wanted && record->type != RECORD_RESPONSE && tn3270_carries(tn3270, RECORD_RESPONSE))
        tn3270_send(tn3270, &response);
}

void tn3270_send_device(struct tn3270 *tn3270, enum tn3270e_word verb, const char *type,
                        enum tn3270e_word relation, const char *name)
{
    uint8_t storage[2 + DEVICE_TYPE_SIZE + DEVICE_NAME_SIZE];
    struct buf body = buf_over(storage, sizeof storage);

    buf_append_u8(&body, TN3270E_DEVICE_TYPE);
    buf_append_u8(&body, (uint8_t)verb);
    buf_append_text(&body, type);
    if (*name)
        buf_append_u8(&body, (uint8_t)relation);
    buf_append_text(&body, name);
    wire_send_subnegotiation(tn3270->wire, WIRE_TN3270E, buf_span(&body));
}

static void send_functions(struct tn3270 *tn3270, enum tn3270e_word verb, unsigned functions)
{
    uint8_t body[2 + FUNCTION_CODES] = {TN3270E_FUNCTIONS, (uint8_t)verb};
    size_t len = 2;

    for (unsigned code = 0; code < FUNCTION_CODES; code++)
        if (functions & 1U << code)
            body[len++] = (uint8_t)code;
    wire_send_subnegotiation(tn3270->wire, WIRE_TN3270E, span_of(body, len));
}

void tn3270_propose_functions(struct tn3270 *tn3270, uint8_t functions)
{
    tn3270->proposals++;
    send_functions(tn3270, TN3270E_REQUEST, functions);
}

bool tn3270_bargain(struct tn3270 *tn3270, struct span body, uint8_t offered)
{
    unsigned named = 0;
    uint8_t verb, code;

    if (!span_take_u8(&body, &verb) || (verb != TN3270E_REQUEST && verb != TN3270E_IS))
        return true;
    while (span_take_u8(&body, &code))
        named |= 1U << MIN_OF(code, FUNCTION_CODES);
    if (verb == TN3270E_REQUEST && named & ~offered) {
        if (tn3270->proposals >= PROPOSALS_MAX)
            return false;
        tn3270_propose_functions(tn3270, (uint8_t)(named & offered));
        return true;
    }
    if (verb == TN3270E_REQUEST)
        send_functions(tn3270, TN3270E_IS, named);
    tn3270->enhanced = true;
    tn3270->functions = (uint8_t)(named & FUNCTIONS_OF_PRINTER);
    return true;
}

void tn3270_become_plain(struct tn3270 *tn3270)
{
    tn3270->enhanced = false;
    tn3270->functions = tn3270->proposals = 0;
}
