#include "protocols/es7922/station.h"

#include <limits.h>

#include "protocols/es7922/transfer/transfer.h"

enum { PARTITION_IMPLICIT = 0x00, PARTITION_QUERY = 0xFF };
enum { READ_QUERY = 0x02, READ_QUERY_LIST = 0x03 };
enum { LIST_ONLY = 0x00, LIST_EQUIVALENT = 0x40, LIST_ALL = 0x80 };
enum { ERASE_TO_ALTERNATE = 0x80 };

static const char FIELD_CUT_SHORT[] = "a structured field is cut short";
static const char NO_SUCH_PARTITION[] = "a structured field names an unknown partition";
static const char NO_SUCH_COMMAND[] = "the command is unknown";

bool station_init_as(struct station *station, struct query_device device)
{
    *station = (struct station){.device = device, .aid = AID_NONE, .lock = LOCK_CONNECTING};
    return screen_init(&station->screen, device.size);
}

bool station_init(struct station *station, unsigned model, unsigned codepage)
{
    return station_init_as(
        station, (struct query_device){screen_model_size(model), codepage, QUERY_TRANSFER_DEFAULT});
}

void station_release(struct station *station)
{
    screen_release(&station->screen);
}

void station_unlock(struct station *station)
{
    station->lock = LOCK_NONE;
    station->insert = false;
}

/* After a transfer's attention, any read gives the transfer's reply. */
static bool read_transfer(const struct station *station, uint8_t aid, struct buf *reply)
{
    return aid == AID_STRUCTURED_FIELD && station->transfer &&
           buf_append(reply, buf_span(&station->transfer->dft.reply));
}

void station_read_modified(const struct station *station, struct buf *reply)
{
    if (!read_transfer(station, station->aid, reply))
        read_modified(&station->screen, &station->format, station->aid, false, reply);
}

static void restore_keyboard(struct station *station)
{
    station->aid = AID_NONE;
    station_unlock(station);
}

static void reset_modified_tags(struct screen *screen)
{
    for (struct cell *cell = screen->cells; cell < screen->cells + screen->size; cell++) {
        if (cell->is_field)
            cell->code &= (uint8_t)~FIELD_MODIFIED;
    }
}

/* The WCC holds even for a broken record, which must not leave the keyboard locked. */
static void begin_write(struct station *station, struct span data, bool erased,
                        struct writer *writer)
{
    uint8_t wcc;

    if (!span_take_u8(&data, &wcc))
        return;
    if (erased && (wcc & WCC_RESET))
        station->format = (struct reply_format){0};
    if (!erased && (wcc & WCC_RESET_MDT))
        reset_modified_tags(&station->screen);
    if (data.len > 0 && station->answer != ANSWER_NEW_SCREEN)
        station->answer = erased ? ANSWER_NEW_SCREEN : ANSWER_SOME;
    if (wcc & WCC_ALARM)
        station->alarm = true;
    if (wcc & WCC_RESTORE)
        restore_keyboard(station);
    else if (station->lock == LOCK_WAIT)
        station->lock = LOCK_SYSTEM;
    else if (station->lock == LOCK_CONNECTING)
        station->lock = LOCK_NONE;
    if (erased || (wcc & WCC_RESTORE))
        station->paste.state = PASTE_NONE;
    *writer = (struct writer){
        .screen = &station->screen, .input = data, .address = station->screen.cursor};
}

/* Its orders are left to `writer`. */
static const char *write_command(struct station *station, uint8_t command, struct span data,
                                 struct writer *writer)
{
    bool alternate = command == COMMAND_EWA || command == COMMAND_SNA_EWA;

    if (command == COMMAND_W || command == COMMAND_SNA_W) {
        begin_write(station, data, false, writer);
    } else if (command == COMMAND_EW || command == COMMAND_SNA_EW || alternate) {
        screen_erase(&station->screen, alternate);
        begin_write(station, data, true, writer);
    } else if (command == COMMAND_EAU || command == COMMAND_SNA_EAU) {
        screen_erase_input(&station->screen);
        station->screen.host_cursor = station->screen.cursor;
        restore_keyboard(station);
    } else {
        return NO_SUCH_COMMAND;
    }
    return NULL;
}

/* False if the command is not a read. */
static bool read_command(const struct station *station, uint8_t command, uint8_t aid,
                         struct buf *reply)
{
    bool all = command == COMMAND_RMA || command == COMMAND_SNA_RMA;
    bool whole = command == COMMAND_RB || command == COMMAND_SNA_RB;

    if (!all && !whole && command != COMMAND_RM && command != COMMAND_SNA_RM)
        return false;
    if (read_transfer(station, aid, reply))
        return true;
    if (whole)
        read_buffer(&station->screen, &station->format, aid, reply);
    else
        read_modified(&station->screen, &station->format, aid, all, reply);
    return true;
}

static const char *query(const struct station *station, uint8_t type, struct span list,
                         struct buf *reply)
{
    uint8_t request = LIST_ALL;

    if (type == READ_QUERY_LIST && !span_take_u8(&list, &request))
        return FIELD_CUT_SHORT;
    if (request == LIST_ONLY)
        query_reply_list(&station->device, list, reply);
    else if (request == LIST_EQUIVALENT || request == LIST_ALL)
        query_reply_all(&station->device, reply);
    else
        return "a Query List is of an unknown kind";
    return NULL;
}

static const char *read_partition(const struct station *station, struct span body,
                                  struct buf *reply)
{
    uint8_t partition, type;

    if (!span_take_u8(&body, &partition) || !span_take_u8(&body, &type))
        return FIELD_CUT_SHORT;
    if (buf_len(reply) > 0)
        return "a record asks for two replies";
    if (type == READ_QUERY || type == READ_QUERY_LIST)
        return partition == PARTITION_QUERY ? query(station, type, body, reply) : NO_SUCH_PARTITION;
    if (partition != PARTITION_IMPLICIT)
        return NO_SUCH_PARTITION;
    return read_command(station, type, AID_READ_PARTITION, reply) ? NULL : NO_SUCH_COMMAND;
}

static const char *erase_reset(struct station *station, struct span body)
{
    uint8_t flags;

    if (!span_take_u8(&body, &flags))
        return FIELD_CUT_SHORT;
    screen_erase(&station->screen, flags & ERASE_TO_ALTERNATE);
    return NULL;
}

static const char *set_reply_mode(struct station *station, uint8_t mode, struct span types)
{
    struct reply_format format = {.mode = mode};
    uint8_t type;

    if (mode > REPLY_CHARACTER)
        return "the reply mode is unknown";
    while (span_take_u8(&types, &type)) {
        format.foreground |= type == ATTRIBUTE_FOREGROUND;
        format.background |= type == ATTRIBUTE_BACKGROUND;
        format.highlight |= type == ATTRIBUTE_HIGHLIGHT;
        format.charset |= type == ATTRIBUTE_CHARSET;
    }
    station->format = format;
    return NULL;
}

/* For the structured fields whose body is a partition, an operation and its data. */
static const char *to_partition(struct station *station, uint8_t id, struct span body,
                                struct writer *writer)
{
    uint8_t partition, operation;

    if (!span_take_u8(&body, &partition) || !span_take_u8(&body, &operation))
        return FIELD_CUT_SHORT;
    if (partition != PARTITION_IMPLICIT)
        return NO_SUCH_PARTITION;
    return id == SF_SET_REPLY_MODE ? set_reply_mode(station, operation, body)
                                   : write_command(station, operation, body, writer);
}

/* As in x3270, partition 0 is the whole screen, whatever size it is created with. */
static const char *manage_partition(struct station *station, uint8_t id, struct span body)
{
    if (body.len > 0 && body.data[0] != PARTITION_IMPLICIT)
        return NO_SUCH_PARTITION;
    if (id == SF_CREATE_PARTITION)
        station->screen.cursor = 0;
    else if (id == SF_DESTROY_PARTITION)
        screen_erase(&station->screen, false);
    if (id == SF_DESTROY_PARTITION || id == SF_RESET_PARTITION)
        station->format = (struct reply_format){0};
    return NULL;
}

static const char *structured_field(struct station *station, struct span body,
                                    struct reception *reception)
{
    uint8_t id;

    if (!span_take_u8(&body, &id))
        return FIELD_CUT_SHORT;
    switch (id) {
    case SF_READ_PARTITION:
        return read_partition(station, body, reception->reply);
    case SF_ERASE_RESET:
        return erase_reset(station, body);
    case SF_SET_REPLY_MODE:
    case SF_OUTBOUND_3270DS:
        return to_partition(station, id, body, &reception->writer);
    case SF_CREATE_PARTITION:
    case SF_ACTIVATE_PARTITION:
    case SF_RESET_PARTITION:
    case SF_DESTROY_PARTITION:
        return manage_partition(station, id, body);
    case SF_TRANSFER_DATA:
        if (station->transfer)
            dft_receive(station->transfer, body);
        else if (buf_len(reception->reply) == 0)
            dft_refuse(body, reception->reply);
        return NULL;
    default:
        return "a structured field is unknown";
    }
}

/* A field's length counts its own two bytes. A length of 0 stands for the rest of the record. */
static const char *next_field(struct station *station, struct span fields,
                              struct reception *reception)
{
    struct span body;
    uint16_t length;

    if (!span_take_u16(&fields, &length) || length == 1 ||
        !span_take(&fields, length ? length - 2U : fields.len, &body))
        return FIELD_CUT_SHORT;
    reception->fields_left = fields.len;
    return structured_field(station, body, reception);
}

static const char *begin_record(struct station *station, struct span record,
                                struct reception *reception)
{
    uint8_t command;

    if (!span_take_u8(&record, &command) || command == COMMAND_NOP)
        return NULL;
    /* What was typed in a dialogue may be a password, and must not stay on a 3270's screen. */
    if (station->dialogue != DIALOGUE_NONE)
        screen_erase(&station->screen, false);
    station->dialogue = DIALOGUE_NONE;
    if (command == COMMAND_WSF || command == COMMAND_SNA_WSF)
        reception->fields_left = record.len;
    else if (!read_command(station, command, station->aid, reception->reply))
        return write_command(station, command, record, &reception->writer);
    return NULL;
}

/* A command or a structured field may go over the whole screen once or twice. */
static void take_step(struct station *station, struct span record, struct reception *reception)
{
    struct writer *writer = &reception->writer;
    struct span rest = record;

    if (writer->input.len > 0) {
        span_split(&rest, record.len - reception->fields_left - writer->input.len);
        writer->input = span_split(&rest, writer->input.len);
        reception->effort = write_orders(writer, reception->effort);
        reception->fault = writer->fault;
        return;
    }
    span_split(&rest, record.len - reception->fields_left);
    reception->fault = reception->begun ? next_field(station, rest, reception)
                                        : begin_record(station, record, reception);
    reception->begun = true;
    reception->effort -= 2L * station->screen.size;
}

bool station_receive_some(struct station *station, struct span record, struct reception *reception)
{
    while (!reception->fault &&
           (!reception->begun || reception->writer.input.len > 0 || reception->fields_left > 0)) {
        if (reception->effort <= 0)
            return false;
        take_step(station, record, reception);
    }
    return true;
}

const char *station_receive(struct station *station, struct span record, struct buf *reply)
{
    struct reception reception = {.reply = reply, .effort = LONG_MAX};

    station_receive_some(station, record, &reception);
    return reception.fault;
}
