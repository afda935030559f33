/* The telnet and tls front ends: one negotiation, over a stream that is plain or not. */
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/keys.h"
#include "gateway/net/timer.h"
#include "gateway/session/login.h"
#include "gateway/session/native/native.h"
#include "gateway/session/visitor.h"
#include "protocols/telnet/greeting.h"

/* A client that says nothing is served within a second. One that is answering gets longer. */
enum { SILENT_PATIENCE_MS = 700, ANSWERING_PATIENCE_MS = 2000 };

struct telnet_client {
    struct guest *guest;
    struct stream *stream;
    struct wire *wire;
    struct timer *patience; /* until the visit begins */
    struct greeting greeting;
    struct visitor *visitor;
    struct buf typed; /* what one read held, or all that came before the visit began */
    bool after_cr;
};

static void destroy(struct telnet_client *client, const struct farewell *farewell)
{
    if (farewell && !client->visitor && client->wire) {
        wire_send(client->wire, span_of_text(farewell->sentence));
        wire_send(client->wire, span_of_text("\r\n"));
    }
    visitor_free(client->visitor, farewell);
    guest_free(client->guest);
    stream_close(client->stream);
    wire_free(client->wire);
    timer_free(client->patience);
    buf_clear(&client->typed);
    free(client);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    destroy(owner, farewell);
}

static void client_write(void *owner, struct span bytes)
{
    struct telnet_client *client = owner;

    wire_send(client->wire, bytes);
}

static bool client_busy(const void *owner)
{
    const struct telnet_client *client = owner;

    return stream_backlog(client->stream) > 0;
}

static void client_pause(void *owner, bool paused)
{
    struct telnet_client *client = owner;

    stream_pause(client->stream, paused);
}

static struct window window_of(const struct telnet_client *client)
{
    return (struct window){client->greeting.columns, client->greeting.rows};
}

static void pass_on_typed(struct telnet_client *client)
{
    if (!client->visitor)
        return;
    visitor_resize(client->visitor, window_of(client));
    visitor_input(client->visitor, buf_span(&client->typed));
    buf_clear(&client->typed);
}

static void begin_visit(void *owner)
{
    static const struct client_ops OPS = {
        .write = client_write, .busy = client_busy, .pause = client_pause};
    struct telnet_client *client = owner;
    struct guest *guest = client->guest;

    timer_free(client->patience);
    client->patience = NULL;
    greeting_hurry(&client->greeting);
    if (!guest->listener->login && !login_anonymously(guest, NULL))
        return;
    client->visitor = visitor_new(guest, client->greeting.type, window_of(client), &OPS, client);
    if (!client->visitor)
        guest_dismiss(guest, true, OUT_OF_MEMORY);
    pass_on_typed(client);
}

/* A 3270 that was slow to answer has been taken for a dumb terminal, and that visit ends here. */
static void hand_over_to_native(struct telnet_client *client)
{
    login_cancel(client->guest);
    visitor_retract(client->visitor);
    client->visitor = NULL;
    timer_free(client->patience);
    client->patience = NULL;
    if (!native_serve(client->guest, client->stream, client->wire, &client->greeting.device)) {
        guest_dismiss(client->guest, true, OUT_OF_MEMORY);
        return;
    }
    buf_clear(&client->typed);
    free(client);
}

static void on_wire_send(void *owner, struct span bytes)
{
    struct telnet_client *client = owner;

    stream_write(client->stream, bytes);
}

/* Outside binary mode, a NUL after CR is only padding (RFC 854). */
static void on_wire_data(void *owner, struct span bytes)
{
    struct telnet_client *client = owner;
    uint8_t byte;

    if (wire_enabled(client->wire, WIRE_REMOTE, WIRE_BINARY)) {
        buf_append(&client->typed, bytes);
        return;
    }
    while (span_take_u8(&bytes, &byte)) {
        if (byte != '\0' || !client->after_cr)
            buf_append_u8(&client->typed, byte);
        client->after_cr = byte == '\r';
    }
}

static void on_wire_option(void *owner, enum wire_side side, uint8_t option, bool enabled)
{
    struct telnet_client *client = owner;

    greeting_option(&client->greeting, side, option, enabled);
}

static void on_wire_subnegotiation(void *owner, uint8_t option, struct span body)
{
    struct telnet_client *client = owner;

    greeting_subnegotiation(&client->greeting, option, body);
}

static void on_data(void *owner, struct span bytes)
{
    struct telnet_client *client = owner;
    bool had_answered = client->greeting.answered;

    if (!client->wire)
        return;
    /* Keys that come early wait for the visit, unless they would crowd out this read. */
    if (client->patience && bytes.len > buf_room(&client->typed))
        begin_visit(client);
    wire_receive(client->wire, bytes);
    if (buf_failed(&client->typed))
        guest_dismiss(client->guest, true, OUT_OF_MEMORY);
    else if (client->greeting.is_3270)
        hand_over_to_native(client);
    else if (!client->patience)
        pass_on_typed(client);
    else if (greeting_done(&client->greeting))
        begin_visit(client);
    else if (client->greeting.answered && !had_answered)
        timer_start(client->patience, ANSWERING_PATIENCE_MS);
}

static void on_ready(void *owner)
{
    static const struct wire_events EVENTS = {.send = on_wire_send,
                                              .data = on_wire_data,
                                              .option = on_wire_option,
                                              .subnegotiation = on_wire_subnegotiation};
    struct telnet_client *client = owner;
    char name[GUEST_NAME_SIZE] = "";

    client->wire = wire_new(0, 0, &EVENTS, client);
    client->patience = timer_new(begin_visit, client);
    if (!client->wire || !client->patience) {
        destroy(client, NULL);
        return;
    }
    if (client->guest->listener->client_ca) {
        stream_peer_name(client->stream, name, sizeof name);
        if (!login_by_certificate(client->guest, name))
            return;
    }
    greeting_start(&client->greeting, client->wire);
    timer_start(client->patience, SILENT_PATIENCE_MS);
}

static void on_drained(void *owner)
{
    struct telnet_client *client = owner;

    if (client->visitor)
        visitor_writable(client->visitor);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct telnet_client *client = owner;

    if (end == STREAM_UNTRUSTED && client->guest->listener->client_ca)
        login_failed(client->guest, detail);
    else if (end != STREAM_HUNG_UP)
        log_info("connection_failed", &client->guest->subject, "%s", detail);
    destroy(client, NULL);
}

static void serve(int fd, struct guest *guest, void *tls)
{
    static const struct stream_events EVENTS = {on_ready, on_data, on_drained, on_ended};
    struct telnet_client *client = calloc(1, sizeof *client);

    if (!client) {
        close(fd);
        guest_free(guest);
        return;
    }
    client->guest = guest;
    client->typed = buf_with_cap(STREAM_READ_MAX);
    guest->dismissed = on_dismissed;
    guest->owner = client;
    client->stream = stream_accept(fd, tls, &EVENTS, client);
    if (client->stream)
        stream_mind_hang_up(client->stream);
    else
        destroy(client, NULL);
}

const struct front_end telnet_front_end = {.serve = serve, .refusal = front_end_refuse_in_text};
const struct front_end tls_front_end = {
    .load = keys_load_tls, .unload = keys_unload_tls, .serve = serve};
