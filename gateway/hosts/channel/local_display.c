#include "gateway/hosts/channel/local_display.h"

#include <stdlib.h>

#include "gateway/config/channel.h"
#include "gateway/hosts/display/trace_3270.h"

enum { COMMAND_SELECT = 0x0B, SENSE_OPERATION_CHECK = 0x01 };

static void raise_attention(struct local_display *local)
{
    unit_announce(local->unit, local->address, STATUS_ATTENTION);
}

static void on_aid(struct display *display)
{
    raise_attention(CONTAINER_OF(display, struct local_display, display));
}

/* That key belongs to SNA. */
static void on_attn(struct display *display)
{
    display->station.alarm = true;
}

struct local_display *local_display_open(struct session *session, struct unit *unit)
{
    static const struct display_events events = {on_aid, on_attn};
    const struct channel_settings *settings = session->config->settings;
    struct local_display *local = calloc(1, sizeof *local);

    if (!local)
        return NULL;
    local->unit = unit;
    local->address = (uint8_t)session->terminal->number;
    local->inbound = buf_with_cap(READ_REPLY_MAX);
    if (display_init(&local->display, session, screen_model_size(SCREEN_MODEL_MIN),
                     &settings->display, &events))
        return local;
    local_display_close(local);
    return NULL;
}

void local_display_close(struct local_display *local)
{
    unit_withdraw(local->unit, local->address);
    display_release(&local->display);
    buf_clear(&local->inbound);
    free(local);
}

/* Some programs write nothing until a key is pressed, so the keyboard does not wait for them. */
void local_display_switch_on(struct local_display *local)
{
    static const uint8_t NO_OP = COMMAND_NOP;
    struct buf no_reply = buf_with_cap(0);

    display_receive(&local->display, span_of(&NO_OP, 1), &no_reply);
    unit_announce(local->unit, local->address, STATUS_DEVICE_END);
    station_unlock(&local->display.station);
    display_settle(&local->display);
}

uint8_t local_display_check(const struct local_display *local, uint8_t command)
{
    static const uint8_t KNOWN[] = {CHANNEL_TEST_IO, COMMAND_NOP, COMMAND_SELECT, COMMAND_W,
                                    COMMAND_EW,      COMMAND_EWA, COMMAND_EAU,    COMMAND_WSF,
                                    COMMAND_RB,      COMMAND_RM,  COMMAND_RMA};

    if (!memchr(KNOWN, command, sizeof KNOWN))
        return SENSE_COMMAND_REJECT;
    return local ? 0 : SENSE_INTERVENTION_REQUIRED;
}

size_t local_display_sense(const struct local_display *local, uint8_t bytes[UNIT_SENSE_MAX])
{
    if (!local)
        bytes[0] |= SENSE_INTERVENTION_REQUIRED;
    return 1;
}

/* The host will never answer an attention that the reset has wiped out. */
void local_display_reset(struct local_display *local)
{
    if (!local)
        return;
    buf_clear(&local->inbound);
    if (local->display.station.lock == LOCK_WAIT) {
        station_unlock(&local->display.station);
        display_settle(&local->display);
    }
}

/* Returns the sense byte. */
static uint8_t obey(struct local_display *local, struct span record, struct buf *reply)
{
    uint8_t command = record.data[0];
    bool sound = true;

    if (command == COMMAND_SELECT)
        return 0;
    trace_3270(local->display.session, TRACE_FROM_HOST, record);
    if (command == COMMAND_RM && buf_len(&local->inbound) > 0)
        buf_append(reply, buf_span(&local->inbound));
    else
        sound = display_receive(&local->display, record, reply);
    buf_clear(&local->inbound);
    if (command == COMMAND_WSF && buf_len(reply) > 0) {
        if (!buf_append(&local->inbound, buf_span(reply)))
            return SENSE_EQUIPMENT_CHECK;
        buf_clear(reply);
        raise_attention(local);
    }
    return sound ? 0 : SENSE_OPERATION_CHECK;
}

void local_display_execute(struct local_display *local, struct span record)
{
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);
    uint8_t sense = obey(local, record, &reply);

    if (buf_len(&reply) > 0)
        trace_3270(local->display.session, TRACE_TO_HOST, buf_span(&reply));
    unit_complete(local->unit, (struct unit_outcome){.sense = sense, .data = buf_span(&reply)});
    display_settle(&local->display);
}
