/* The `tn3270` host: each session dials a connection of its own, and is a display on it. */
#include "protocols/telnet/tn3270.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/config/tn3270.h"
#include "gateway/hosts/display.h"
#include "gateway/hosts/trace_3270.h"

struct link {
    struct display display;
    struct tn3270 telnet;
    struct stream *stream;
    struct buf unread; /* the host's bytes that wait until it has read our answers */
};

static struct link *link_of(struct display *display)
{
    return CONTAINER_OF(display, struct link, display);
}

static void send_record(struct link *link, struct span record)
{
    trace_3270(link->display.session, TRACE_TO_HOST, record);
    tn3270_send_record(&link->telnet, record);
}

static void on_aid(struct display *display)
{
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);

    station_read_modified(&display->station, &reply);
    send_record(link_of(display), buf_span(&reply));
}

static void on_attn(struct display *display)
{
    if (display->station.lock != LOCK_CONNECTING)
        tn3270_send_attention(&link_of(display)->telnet);
}

static void on_send(void *owner, struct span bytes)
{
    struct link *link = owner;

    stream_write(link->stream, bytes);
}

static void on_record(void *owner, struct span record, bool whole)
{
    struct link *link = owner;
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);

    trace_3270(link->display.session, TRACE_FROM_HOST, record);
    if (!whole)
        display_log_fault(&link->display, "the record is too long");
    display_receive(&link->display, record, &reply);
    if (buf_len(&reply) > 0)
        send_record(link, buf_span(&reply));
}

static void on_text(void *owner, struct span text)
{
    struct link *link = owner;

    display_receive_text(&link->display, text);
}

/* Obeys the host for as long as it reads the answers. Returns the bytes that must wait. */
static struct span obey(struct link *link, struct span bytes)
{
    while (bytes.len > 0 && stream_backlog(link->stream) == 0)
        tn3270_receive(&link->telnet, &bytes);
    stream_pause(link->stream, bytes.len > 0);
    display_settle(&link->display);
    return bytes;
}

static void on_data(void *owner, struct span bytes)
{
    struct link *link = owner;

    if (!buf_append(&link->unread, obey(link, bytes)))
        session_end(link->display.session, "The gateway is out of memory.");
}

static void on_drained(void *owner)
{
    struct link *link = owner;
    struct span unread = buf_span(&link->unread);

    buf_consume(&link->unread, unread.len - obey(link, unread).len);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct link *link = owner;

    session_end_of_stream(link->display.session, end, detail);
}

static void link_free(struct link *link)
{
    stream_close(link->stream);
    tn3270_release(&link->telnet);
    display_release(&link->display);
    buf_clear(&link->unread);
    free(link);
}

static bool link_start(struct link *link, struct session *session)
{
    static const struct display_events display_events = {on_aid, on_attn};
    static const struct tn3270_events telnet_events = {on_send, on_record, on_text};
    static const struct stream_events stream_events = {NULL, on_data, on_drained, on_ended};
    const struct tn3270_settings *settings = session->config->settings;
    unsigned model = settings->model;
    char type[TN3270_TYPE_MAX];

    if (model == TN3270_MODEL_AUTO)
        model = screen_model_for(session->window.rows, session->window.columns);
    snprintf(type, sizeof type, "IBM-3278-%u", model);
    link->unread = buf_with_cap(STREAM_READ_MAX);
    if (!display_init(&link->display, session, model, &settings->codepage, &display_events) ||
        !tn3270_init(&link->telnet, type, session->terminal->label, &telnet_events, link))
        return false;
    link->stream =
        stream_dial(&session->config->address, session->config->tls, &stream_events, link);
    return link->stream != NULL;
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
    DISPLAY_OPERATIONS,
};
