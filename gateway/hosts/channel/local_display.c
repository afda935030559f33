#include "gateway/hosts/channel/local_display.h"

#include <stdlib.h>

#include "gateway/config/channel.h"
#include "gateway/hosts/display/trace_3270.h"

enum { COMMAND_SELECT = 0x0B, SENSE_OPERATION_CHECK = 0x01 };

static struct local_display *local_of(struct display *display)
{
    return CONTAINER_OF(display, struct local_display, display);
}

static void trace(const struct local_display *local, enum trace_direction direction,
                  struct span record)
{
    trace_3270(local->display.terminal, local->display.subject.session, direction, record);
}

static void on_aid(struct display *display)
{
    unit_announce(local_of(display)->unit, local_of(display)->address, STATUS_ATTENTION);
}

/* That key belongs to SNA. */
static void on_attn(struct display *display)
{
    display->station.alarm = true;
}

static void complete(struct local_display *local, struct unit_outcome outcome)
{
    local->command = 0;
    if (outcome.data.len > 0)
        trace(local, TRACE_TO_HOST, outcome.data);
    unit_complete(local->unit, outcome);
}

static void on_received(struct display *display, struct span reply, bool sound)
{
    struct local_display *local = local_of(display);
    struct unit_outcome outcome = {.sense = sound ? 0 : SENSE_OPERATION_CHECK};

    if (local->command != COMMAND_WSF || reply.len == 0)
        outcome.data = reply;
    else if (buf_append(&local->inbound, reply))
        on_aid(display);
    else
        outcome.sense = SENSE_EQUIPMENT_CHECK;
    complete(local, outcome);
}

static void on_logged_out(struct display *display)
{
    local_of(display)->logged_out(local_of(display));
}

struct local_display *local_display_open(struct terminal *terminal, struct unit *unit,
                                         void (*logged_out)(struct local_display *local))
{
    static const struct display_events EVENTS = {
        .aid = on_aid, .attn = on_attn, .received = on_received, .logged_out = on_logged_out};
    const struct channel_settings *settings = terminal->host->config->settings;
    struct local_display *local = calloc(1, sizeof *local);

    if (!local)
        return NULL;
    local->unit = unit;
    local->address = (uint8_t)terminal->number;
    local->logged_out = logged_out;
    local->inbound = buf_with_cap(READ_REPLY_MAX);
    if (display_init(&local->display, terminal, screen_model_size(SCREEN_MODEL_MIN),
                     &settings->display, &EVENTS))
        return local;
    local_display_close(local);
    return NULL;
}

void local_display_close(struct local_display *local)
{
    unit_withdraw(local->unit, local->address);
    if (local->command != 0)
        complete(local, (struct unit_outcome){.sense = SENSE_INTERVENTION_REQUIRED});
    display_release(&local->display);
    buf_clear(&local->inbound);
    free(local);
}

/* Some programs write nothing until a key is pressed, so the keyboard does not wait for them. */
void local_display_switch_on(struct local_display *local)
{
    display_receive_text(&local->display, span_of(NULL, 0));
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

void local_display_execute(struct local_display *local, struct span record)
{
    struct buf inbound = local->inbound;

    local->command = record.data[0];
    if (local->command == COMMAND_SELECT) {
        complete(local, (struct unit_outcome){0});
        return;
    }
    trace(local, TRACE_FROM_HOST, record);
    local->inbound = buf_with_cap(READ_REPLY_MAX);
    if (local->command == COMMAND_RM && buf_len(&inbound) > 0)
        complete(local, (struct unit_outcome){.data = buf_span(&inbound)});
    else
        display_receive(&local->display, record);
    buf_clear(&inbound);
    display_settle(&local->display);
}
