/* The `tn3270` host: each session dials a connection of its own, and is a display on it. */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/config/tn3270.h"
#include "gateway/hosts/display/display.h"
#include "gateway/hosts/tn3270/line.h"
#include "gateway/hosts/tn3270/relay.h"
#include "protocols/es7922/bind.h"
#include "protocols/es7922/dialogue.h"

enum { SEQUENCE_MASK = 0x7FFF };

struct link {
    struct display display;
    struct line line;
    uint16_t sequence;
    bool bound;
};

static struct link *link_of(struct display *display)
{
    return CONTAINER_OF(display, struct link, display);
}

static struct display *display_of(struct line *line)
{
    return &CONTAINER_OF(line, struct link, line)->display;
}

static void send_record(struct link *link, enum record_type type, struct span data)
{
    line_send(&link->line,
              &(struct record){.type = (uint8_t)type, .sequence = link->sequence, .data = data});
    if (link->line.telnet.link.functions & FUNCTION_RESPONSES)
        link->sequence = (link->sequence + 1) & SEQUENCE_MASK;
}

static void on_aid(struct display *display)
{
    struct station *station = &display->station;
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);

    if (station->dialogue == DIALOGUE_NONE) {
        station_read_modified(station, &reply);
        send_record(link_of(display), RECORD_3270_DATA, buf_span(&reply));
    } else if (dialogue_read(station, display->page, &reply)) {
        send_record(link_of(display),
                    station->dialogue == DIALOGUE_NVT ? RECORD_NVT_DATA : RECORD_SSCP_LU_DATA,
                    buf_span(&reply));
    }
}

static void on_attn(struct display *display)
{
    if (display->station.lock != LOCK_CONNECTING)
        tn3270_terminal_signal(&link_of(display)->line.telnet, SIGNAL_ATTN);
}

/* The key switches between the application and the network's own dialogue (RFC 2355, 10.5). */
static bool on_sysreq(struct display *display)
{
    struct link *link = link_of(display);
    struct station *station = &display->station;

    if (!link->line.telnet.link.enhanced)
        return false;
    if (station->dialogue == DIALOGUE_NVT ||
        !tn3270_terminal_signal(&link->line.telnet, SIGNAL_SYSREQ))
        station->alarm = true;
    else if (station->dialogue == DIALOGUE_NONE)
        dialogue_begin(station, DIALOGUE_SSCP_LU);
    else if (link->bound || !tn3270_carries(&link->line.telnet.link, RECORD_BIND_IMAGE))
        station->dialogue = DIALOGUE_NONE;
    return true;
}

/* An answer to a read stands for the positive response. */
static void receive_3270_data(struct link *link, const struct record *record)
{
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);
    bool sound = display_receive(&link->display, record->data, &reply) && !record->cut;

    if (buf_len(&reply) > 0)
        send_record(link, RECORD_3270_DATA, buf_span(&reply));
    if (buf_len(&reply) == 0 || !sound)
        tn3270_respond(&link->line.telnet.link, record, sound);
}

static void on_record(struct line *line, const struct record *record)
{
    struct display *display = display_of(line);
    struct link *link = link_of(display);

    if (record->cut)
        display_log_fault(display, "the record is too long");
    if (record->type == RECORD_3270_DATA) {
        receive_3270_data(link, record);
        return;
    }
    if (record->type == RECORD_BIND_IMAGE || record->type == RECORD_UNBIND) {
        link->bound = record->type == RECORD_BIND_IMAGE;
        bind_apply(&display->station, link->bound ? record->data : span_of(NULL, 0));
    } else if (record->type == RECORD_SSCP_LU_DATA || record->type == RECORD_NVT_DATA) {
        dialogue_begin(&display->station,
                       record->type == RECORD_NVT_DATA ? DIALOGUE_NVT : DIALOGUE_SSCP_LU);
        display_receive_text(display, record->data);
    }
    tn3270_respond(&line->telnet.link, record, record->type != RECORD_SCS_DATA);
}

static void on_text(struct line *line, struct span text)
{
    display_receive_text(display_of(line), text);
}

/* The host is obeyed for as long as it reads the answers. */
static bool may_read(struct line *line)
{
    return stream_backlog(line->stream) == 0;
}

static void settle(struct line *line)
{
    display_settle(display_of(line));
}

static void link_free(struct link *link)
{
    line_hang_up(&link->line);
    display_release(&link->display);
    free(link);
}

/* Names the device's type, and returns its size. */
static struct screen_size choose_model(const struct tn3270_settings *settings, struct window window,
                                       struct device *device)
{
    unsigned model = settings->model;

    if (model == TN3270_MODEL_SIZED || model == TN3270_MODEL_DYNAMIC) {
        snprintf(device->type, sizeof device->type, "IBM-DYNAMIC");
        return model == TN3270_MODEL_SIZED ? settings->size
                                           : screen_size_for(window.rows, window.columns);
    }
    if (model == TN3270_MODEL_AUTO)
        model = screen_model_for(window.rows, window.columns);
    snprintf(device->type, sizeof device->type, "IBM-3278-%c%s", (char)('0' + model),
             settings->extended ? "-E" : "");
    return screen_model_size(model);
}

static bool link_start(struct link *link, struct session *session)
{
    static const struct display_events DISPLAY_EVENTS = {on_aid, on_attn};
    static const struct line_events LINE_EVENTS = {may_read, on_record, on_text, NULL, settle};
    const struct tn3270_settings *settings = session->config->settings;
    struct device device = {.functions = FUNCTIONS_OF_DISPLAY};
    struct screen_size size = choose_model(settings, session->window, &device);

    if (!display_init(&link->display, session, size, &settings->display, &DISPLAY_EVENTS) ||
        !line_dial(&link->line, session, device, &LINE_EVENTS))
        return false;
    link->display.sysreq = on_sysreq;
    link->display.keymap.layout = settings->keymap;
    link->line.telnet.extended = true;
    return true;
}

static bool open_session(struct session *session)
{
    struct link *link = calloc(1, sizeof *link);

    if (!link)
        return false;
    if (!link_start(link, session)) {
        link_free(link);
        return false;
    }
    session->link = &link->display;
    return true;
}

static void close_session(struct session *session)
{
    link_free(link_of(session->link));
}

const struct host_driver tn3270_driver = {
    .open = open_session,
    .close = close_session,
    .relay = &tn3270_relay,
    DISPLAY_OPERATIONS,
};
