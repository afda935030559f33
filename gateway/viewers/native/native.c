/* A native client's life, and the way of its input: to the menu, or to the session. */
#include "gateway/viewers/native/native.h"

#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/viewers/native/internal.h"

enum { TN3270E_PATIENCE_MS = 5000, PLAIN_PATIENCE_MS = 20000 };

/* More than a host's records ever queue, so that only unread answers stop the reading. */
enum { ANSWERS_BACKLOG_MAX = 3 * RECORD_MAX };

static struct native *native_of(const struct viewer *viewer)
{
    return CONTAINER_OF(viewer, struct native, viewer);
}

static bool is_printer(const struct native *native)
{
    return device_is_printer(&native->telnet.device);
}

static void destroy(struct native *native)
{
    if (native->viewer.session)
        session_detach(native->viewer.session);
    client_free(native->viewer.client);
    stream_close(native->stream);
    tn3270_release(&native->telnet.link);
    read_backlog_release(&native->backlog);
    timer_free(native->timer);
    list_remove(&native->link);
    free(native);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct native *native = owner;

    if (native->telnet.ready && farewell->sentence[0])
        output_say(native, farewell->sentence);
    destroy(native);
}

void native_resume_input(struct native *native)
{
    timer_start(native->timer, 0);
}

static bool can_write(const struct viewer *viewer)
{
    return stream_backlog(native_of(viewer)->stream) == 0;
}

static void write_record(struct viewer *viewer, const struct record *record)
{
    if (is_printer(native_of(viewer)))
        client_touch(viewer->client);
    output_relay(native_of(viewer), record);
}

/* Once the host has drawn, a notice would spoil a screen that the gateway cannot draw again. */
static void notice(struct viewer *viewer, const char *sentence)
{
    if (viewer->session->connected)
        return;
    output_say(native_of(viewer), sentence);
    native_resume_input(native_of(viewer));
}

static void want_input(struct viewer *viewer)
{
    native_resume_input(native_of(viewer));
}

static void ended(struct viewer *viewer, const char *sentence, bool answered)
{
    native_menu_return(native_of(viewer), sentence, !answered);
    native_resume_input(native_of(viewer));
}

static bool faces_host(const struct native *native)
{
    return native->viewer.session && !native->shows_panel;
}

static void on_record(void *owner, const struct record *record)
{
    struct native *native = owner;
    struct client *client = native->viewer.client;

    client_touch(client);
    if (record->cut)
        client_dismiss(client, true, "Your emulator sent a record that is too long.");
    else if (faces_host(native) && native->printed != RECORD_3270_DATA)
        output_answer_text(native, record->data);
    else if (faces_host(native))
        session_record(native->viewer.session, record);
    else if (record->type != RECORD_RESPONSE && !client->leaving && !is_printer(native))
        native_menu_answer(native,
                           record->type == RECORD_3270_DATA ? record->data : span_of(NULL, 0));
}

static void on_command(void *owner, uint8_t command)
{
    struct native *native = owner;

    if (!faces_host(native))
        return;
    if (command == WIRE_BREAK || command == WIRE_INTERRUPT)
        session_signal(native->viewer.session, SIGNAL_ATTN);
    else if (command == WIRE_ABORT_OUTPUT)
        session_signal(native->viewer.session, SIGNAL_SYSREQ);
}

static void on_send(void *owner, struct span bytes)
{
    struct native *native = owner;

    stream_write(native->stream, bytes);
}

static const char *on_request(void *owner, enum tn3270e_reason *reason)
{
    struct native *native = owner;

    if (native->telnet.device.associate && !is_printer(native)) {
        *reason = TN3270E_INV_ASSOCIATE;
        return NULL;
    }
    *reason = TN3270E_UNKNOWN_ERROR;
    if (is_printer(native) && !printer_admit(native, reason))
        return NULL;
    return printer_offer_partner(native) ? native->name : NULL;
}

static void on_negotiated(void *owner)
{
    struct native *native = owner;

    timer_stop(native->timer);
    native->telnet.device.associate &= is_printer(native);
    if (native->viewer.client->leaving)
        return;
    if (is_printer(native))
        printer_arrive(native);
    else
        native_menu_arrive(native);
}

static bool may_read(struct native *native)
{
    if (native->stage == NATIVE_CHECKING || native->viewer.client->leaving)
        return false;
    if (!faces_host(native))
        return stream_backlog(native->stream) == 0;
    return stream_backlog(native->stream) < ANSWERS_BACKLOG_MAX &&
           session_takes_records(native->viewer.session);
}

static void take(struct read_backlog *backlog, struct span *bytes)
{
    struct native *native = CONTAINER_OF(backlog, struct native, backlog);

    while (bytes->len > 0 && may_read(native))
        tn3270_receive(&native->telnet.link, bytes);
}

static void on_data(void *owner, struct span bytes)
{
    struct native *native = owner;

    if (!read_backlog_offer(&native->backlog, native->stream, bytes))
        client_dismiss(native->viewer.client, true, OUT_OF_MEMORY);
}

static void on_drained(void *owner)
{
    struct native *native = owner;

    if (native->viewer.session)
        session_writable(native->viewer.session);
    read_backlog_resume(&native->backlog, native->stream);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct native *native = owner;

    if (end != STREAM_HUNG_UP)
        log_info("connection_failed", &native->viewer.client->subject, "%s", detail);
    destroy(native);
}

static void on_timer(void *owner)
{
    struct native *native = owner;

    if (native->telnet.ready)
        read_backlog_resume(&native->backlog, native->stream);
    else if (!tn3270_server_fall_back(&native->telnet))
        client_dismiss(native->viewer.client, true, "The client did not agree to 3270 records.");
    else if (!native->telnet.ready)
        timer_start(native->timer, PLAIN_PATIENCE_MS);
}

bool native_serve(struct client *client, struct stream *stream, struct wire *wire,
                  const struct device *device)
{
    static const struct viewer_ops VIEWER_OPS = {.can_write = can_write,
                                                 .record = write_record,
                                                 .notice = notice,
                                                 .want_input = want_input,
                                                 .ended = ended};
    static const struct tn3270_server_events TELNET_EVENTS = {
        {.send = on_send, .record = on_record, .command = on_command}, on_request, on_negotiated};
    static const struct stream_events STREAM_EVENTS = {NULL, on_data, on_drained, on_ended};
    struct native *native = calloc(1, sizeof *native);
    struct timer *timer = native ? timer_new(on_timer, native) : NULL;

    if (!timer) {
        free(native);
        return false;
    }
    native->viewer = (struct viewer){.ops = &VIEWER_OPS,
                                     .client = client,
                                     .window = {PANEL_COLUMNS, PANEL_ROWS},
                                     .device = &native->telnet.device};
    native->stream = stream;
    native->backlog.take = take;
    native->timer = timer;
    list_init(&native->link);
    client->dismissed = on_dismissed;
    client->owner = native;
    stream_hand_over(stream, &STREAM_EVENTS, native);
    stream_pause(stream, false);
    timer_start(timer, TN3270E_PATIENCE_MS);
    log_info("native_client", &client->subject, "%s", device->type);
    tn3270_server_start(&native->telnet, wire, device, &TELNET_EVENTS, native);
    return true;
}
