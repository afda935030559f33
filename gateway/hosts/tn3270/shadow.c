#include "gateway/hosts/tn3270/shadow.h"

static bool is_dynamic(const struct link *link)
{
    return strcmp(link->device.type, "IBM-DYNAMIC") == 0;
}

static void write_record(const struct link *link, enum record_type type, struct span data)
{
    session_write_record(link->display.session,
                         &(struct record){.type = (uint8_t)type, .data = data});
}

/* The dialogue's last line, which is its prompt. */
static void append_prompt(const struct display *display, struct buf *out)
{
    const struct screen *screen = &display->station.screen;
    unsigned end = display->station.line_start, start = end - end % screen->columns;

    for (unsigned at = start == end && end > 0 ? start - screen->columns : start; at < end; at++) {
        uint8_t code = MAX_OF(screen->cells[at].code, (uint8_t)EBCDIC_BLANK);

        buf_append_u8(out, display->station.dialogue == DIALOGUE_NVT
                               ? (uint8_t)MIN_OF(display->page->unicode[code], 0xFF)
                               : code);
    }
}

static void append_reply_mode(const struct reply_format *format, struct buf *out)
{
    const uint8_t field[] = {COMMAND_SNA_WSF, 0, 0, SF_SET_REPLY_MODE, 0, (uint8_t)format->mode};
    const bool wanted[] = {format->highlight, format->foreground, format->charset,
                           format->background};
    const uint8_t types[] = {ATTRIBUTE_HIGHLIGHT, ATTRIBUTE_FOREGROUND, ATTRIBUTE_CHARSET,
                             ATTRIBUTE_BACKGROUND};

    buf_append(out, span_of(field, sizeof field));
    for (size_t i = 0; i < sizeof types; i++)
        if (wanted[i])
            buf_append_u8(out, types[i]);
}

void shadow_brief_client(const struct link *link)
{
    const struct station *station = &link->display.station;
    struct screen screen = station->screen;
    uint8_t storage[READ_REPLY_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    if (buf_len(&link->bind_image) > 0)
        write_record(link, RECORD_BIND_IMAGE, buf_span(&link->bind_image));
    if (station->dialogue != DIALOGUE_NONE) {
        append_prompt(&link->display, &out);
        write_record(link,
                     station->dialogue == DIALOGUE_NVT ? RECORD_NVT_DATA : RECORD_SSCP_LU_DATA,
                     buf_span(&out));
        return;
    }
    screen.alternate &= !is_dynamic(link);
    read_as_write(&screen, &out);
    write_record(link, RECORD_3270_DATA, buf_span(&out));
    if (station->format.mode == REPLY_FIELD)
        return;
    buf_clear(&out);
    append_reply_mode(&station->format, &out);
    write_record(link, RECORD_3270_DATA, buf_span(&out));
}

static void follow_size(struct link *link, struct span reply)
{
    struct screen_size size;

    if (!is_dynamic(link) || !query_find_size(reply, &size))
        return;
    link->told_default_size = false;
    size = screen_size_for(size.rows, size.columns);
    if (screen_enlarge(&link->display.station.screen, size))
        link->display.station.device.size = size;
}

static void follow_attention(struct station *station, struct span data)
{
    uint8_t aid, high, low;

    if (!span_take_u8(&data, &aid) || aid == AID_NONE || aid == AID_READ_PARTITION)
        return;
    station->lock = LOCK_NONE;
    keyboard_press(station, (struct stroke){.action = ACTION_AID, .value = aid});
    if (aid != AID_STRUCTURED_FIELD && span_take_u8(&data, &high) && span_take_u8(&data, &low))
        station->screen.cursor = read_decode_address(high, low) % station->screen.size;
}

void shadow_follow_client(struct link *link, const struct record *record)
{
    bool is_reply = record->type == RECORD_3270_DATA && buf_len(&link->unsent_reply) > 0;

    if (record->type == RECORD_RESPONSE) {
        link->unanswered = (struct record){0};
        return;
    }
    link->typed = true;
    if (is_reply) {
        buf_clear(&link->unsent_reply);
        follow_size(link, record->data);
    } else if (record->type == RECORD_3270_DATA) {
        follow_attention(&link->display.station, record->data);
    }
}

static bool asks_for_alternate_size(const struct record *record)
{
    return record->type == RECORD_3270_DATA && record->data.len > 0 &&
           (record->data.data[0] == COMMAND_EWA || record->data.data[0] == COMMAND_SNA_EWA);
}

/* An IBM-DYNAMIC client is kept to the 80x24 that the logon has told the host of. */
void shadow_relay(struct link *link, const struct record *record)
{
    uint8_t storage[RECORD_MAX];
    struct record relayed = *record;

    if (link->told_default_size && is_dynamic(link) && asks_for_alternate_size(record)) {
        relayed.data.data = memcpy(storage, record->data.data, record->data.len);
        storage[0] = COMMAND_SNA_EW;
    }
    session_write_record(link->display.session, &relayed);
    link_receive(link, record);
}
