/* A native client's life, and the way of its input: to the dialogue, or to a relayed session. */
#include "gateway/viewers/native/native.h"

#include <stdlib.h>

#include "gateway/viewers/native/dialogue.h"
#include "gateway/viewers/native/printer.h"

enum { TN3270E_PATIENCE_MS = 5000, PLAIN_PATIENCE_MS = 20000, NEXT_TURN_MS = 1 };

/* More than a host's records ever queue, so that only unread answers stop the reading. */
enum { ANSWERS_BACKLOG_MAX = 3 * RECORD_MAX };

static void destroy(struct native *native)
{
    native_dialogue_release(native);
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
        native_dialogue_say_farewell(native, farewell->sentence);
    destroy(native);
}

static bool faces_host(const struct native *native)
{
    return native->stage == NATIVE_RELAY && native->viewer.session && !native->output.shows_panel;
}

static void relay_text(struct native *native, struct span answer)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf line = buf_over(storage, sizeof storage);

    if (output_answer_text(&native->output, answer, &line))
        session_record(native->viewer.session,
                       &(struct record){.type = native->output.printed, .data = buf_span(&line)});
}

static void relay(struct native *native, const struct record *record)
{
    if (native->output.printed != RECORD_3270_DATA) {
        relay_text(native, record->data);
        return;
    }
    native->output.users_turn &= record->type == RECORD_RESPONSE;
    session_record(native->viewer.session, record);
}

static void on_record(void *owner, const struct record *record)
{
    struct native *native = owner;
    struct client *client = native->viewer.client;

    if (!record->cut && wall_take(native, record))
        return;
    client_touch(client);
    if (record->cut) {
        client_dismiss(client, true, "Your emulator sent a record that is too long.");
    } else if (faces_host(native)) {
        relay(native, record);
    } else if (record->type != RECORD_RESPONSE && !client->leaving && !native_is_printer(native)) {
        native->has_had_turn = true;
        native_dialogue_answer(native,
                               record->type == RECORD_3270_DATA ? record->data : span_of(NULL, 0));
    }
}

static void on_command(void *owner, uint8_t command)
{
    struct native *native = owner;
    bool attention = command == WIRE_BREAK || command == WIRE_INTERRUPT;

    if (attention && native->stage == NATIVE_LINES && native->viewer.session)
        lines_attention(native->lines);
    else if (attention && faces_host(native))
        session_signal(native->viewer.session, SIGNAL_ATTN);
    else if (command == WIRE_ABORT_OUTPUT && faces_host(native))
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

    if (native->telnet.device.associate && !native_is_printer(native)) {
        *reason = TN3270E_INV_ASSOCIATE;
        return NULL;
    }
    *reason = TN3270E_UNKNOWN_ERROR;
    if (native_is_printer(native) && !printer_admit(native, reason))
        return NULL;
    return printer_offer_partner(native) ? native->name : NULL;
}

static void on_negotiated(void *owner)
{
    struct native *native = owner;

    timer_stop(native->timer);
    native->telnet.device.associate &= native_is_printer(native);
    if (native->viewer.client->leaving)
        return;
    if (native_is_printer(native))
        printer_arrive(native);
    else
        native_dialogue_begin(native);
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

/* A screen of the gateway's own is dear, so a client gets one in a turn of the loop. */
static void take(struct read_backlog *backlog, struct span *bytes)
{
    struct native *native = CONTAINER_OF(backlog, struct native, backlog);

    native->has_had_turn = false;
    while (bytes->len > 0 && !native->has_had_turn && may_read(native))
        tn3270_receive(&native->telnet.link, bytes);
    if (bytes->len > 0 && native->has_had_turn)
        timer_start(native->timer, NEXT_TURN_MS);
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

    if (native->lines)
        lines_drained(native->lines);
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
    static const struct tn3270_server_events TELNET_EVENTS = {
        {.send = on_send, .record = on_record, .command = on_command}, on_request, on_negotiated};
    static const struct stream_events STREAM_EVENTS = {NULL, on_data, on_drained, on_ended};
    struct native *native = calloc(1, sizeof *native);
    struct timer *timer = native ? timer_new(on_timer, native) : NULL;

    if (!timer) {
        free(native);
        return false;
    }
    native->viewer.client = client;
    native->output.telnet = &native->telnet;
    native_dialogue_init(native);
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
