/* The telnet and tls front ends: one negotiation, over a stream that is plain or not. */
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/keys.h"
#include "gateway/login/login.h"
#include "gateway/net/timer.h"
#include "gateway/viewers/ansi/ansi_viewer.h"
#include "gateway/viewers/native/native.h"
#include "protocols/telnet/greeting.h"

/* A client that says nothing is served within a second. One that is answering gets longer. */
enum { SILENT_PATIENCE_MS = 700, ANSWERING_PATIENCE_MS = 2000 };

struct telnet_connection {
    struct client *client;
    struct stream *stream;
    struct wire *wire;
    struct timer *patience; /* until the visit begins */
    struct greeting greeting;
    struct ansi_viewer *ansi;
    struct buf typed; /* what one read held, or all that came before the visit began */
    bool after_cr;
};

static void destroy(struct telnet_connection *connection, const struct farewell *farewell)
{
    if (farewell && !connection->ansi && connection->wire) {
        wire_send(connection->wire, span_of_text(farewell->sentence));
        wire_send(connection->wire, span_of_text("\r\n"));
    }
    ansi_viewer_free(connection->ansi, farewell);
    client_free(connection->client);
    stream_close(connection->stream);
    wire_free(connection->wire);
    timer_free(connection->patience);
    buf_clear(&connection->typed);
    free(connection);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    destroy(owner, farewell);
}

static void client_write(void *owner, struct span bytes)
{
    struct telnet_connection *connection = owner;

    wire_send(connection->wire, bytes);
}

static bool client_busy(const void *owner)
{
    const struct telnet_connection *connection = owner;

    return stream_backlog(connection->stream) > 0;
}

static void client_pause(void *owner, bool paused)
{
    struct telnet_connection *connection = owner;

    stream_pause(connection->stream, paused);
}

static struct window window_of(const struct telnet_connection *connection)
{
    return (struct window){connection->greeting.columns, connection->greeting.rows};
}

static void pass_on_typed(struct telnet_connection *connection)
{
    if (!connection->ansi)
        return;
    ansi_viewer_resize(connection->ansi, window_of(connection));
    ansi_viewer_input(connection->ansi, buf_span(&connection->typed));
    buf_clear(&connection->typed);
}

static void begin_visit(void *owner)
{
    static const struct console_ops OPS = {
        .write = client_write, .busy = client_busy, .pause = client_pause};
    struct telnet_connection *connection = owner;
    struct client *client = connection->client;

    timer_free(connection->patience);
    connection->patience = NULL;
    greeting_hurry(&connection->greeting);
    if (!client->listener->login && !login_anonymously(client, NULL))
        return;
    const struct console_traits traits = {.type = connection->greeting.type,
                                          .window = window_of(connection)};

    connection->ansi = ansi_viewer_open(client, &traits, &OPS, connection);
    if (!connection->ansi)
        client_dismiss(client, true, OUT_OF_MEMORY);
    pass_on_typed(connection);
}

/* A 3270 that was slow to answer has been taken for a dumb terminal, and that visit ends here. */
static void hand_over_to_native(struct telnet_connection *connection)
{
    login_cancel(connection->client);
    ansi_viewer_retract(connection->ansi);
    connection->ansi = NULL;
    timer_free(connection->patience);
    connection->patience = NULL;
    if (!native_serve(connection->client, connection->stream, connection->wire,
                      &connection->greeting.device)) {
        client_dismiss(connection->client, true, OUT_OF_MEMORY);
        return;
    }
    buf_clear(&connection->typed);
    free(connection);
}

static void on_wire_send(void *owner, struct span bytes)
{
    struct telnet_connection *connection = owner;

    stream_write(connection->stream, bytes);
}

/* Outside binary mode, a NUL after CR is only padding (RFC 854). */
static void on_wire_data(void *owner, struct span bytes)
{
    struct telnet_connection *connection = owner;
    uint8_t byte;

    if (wire_enabled(connection->wire, WIRE_REMOTE, WIRE_BINARY)) {
        buf_append(&connection->typed, bytes);
        return;
    }
    while (span_take_u8(&bytes, &byte)) {
        if (byte != '\0' || !connection->after_cr)
            buf_append_u8(&connection->typed, byte);
        connection->after_cr = byte == '\r';
    }
}

/* What was typed before it goes first. */
static void on_wire_command(void *owner, uint8_t command)
{
    struct telnet_connection *connection = owner;

    if (!connection->ansi || (command != WIRE_BREAK && command != WIRE_INTERRUPT))
        return;
    pass_on_typed(connection);
    ansi_viewer_interrupt(connection->ansi,
                          command == WIRE_BREAK ? SESSION_BREAK : SESSION_INTERRUPT);
}

static void on_wire_option(void *owner, enum wire_side side, uint8_t option, bool enabled)
{
    struct telnet_connection *connection = owner;

    greeting_option(&connection->greeting, side, option, enabled);
}

static void on_wire_subnegotiation(void *owner, uint8_t option, struct span body)
{
    struct telnet_connection *connection = owner;

    greeting_subnegotiation(&connection->greeting, option, body);
}

static void on_data(void *owner, struct span bytes)
{
    struct telnet_connection *connection = owner;
    bool had_answered = connection->greeting.answered;

    if (!connection->wire)
        return;
    /* Keys that come early wait for the visit, unless they would crowd out this read. */
    if (connection->patience && bytes.len > buf_room(&connection->typed))
        begin_visit(connection);
    wire_receive(connection->wire, bytes);
    if (buf_failed(&connection->typed))
        client_dismiss(connection->client, true, OUT_OF_MEMORY);
    else if (connection->greeting.is_3270)
        hand_over_to_native(connection);
    else if (!connection->patience)
        pass_on_typed(connection);
    else if (greeting_done(&connection->greeting))
        begin_visit(connection);
    else if (connection->greeting.answered && !had_answered)
        timer_start(connection->patience, ANSWERING_PATIENCE_MS);
}

static void on_ready(void *owner)
{
    static const struct wire_events EVENTS = {.send = on_wire_send,
                                              .data = on_wire_data,
                                              .command = on_wire_command,
                                              .option = on_wire_option,
                                              .subnegotiation = on_wire_subnegotiation};
    struct telnet_connection *connection = owner;

    connection->wire = wire_new(0, 0, &EVENTS, connection);
    connection->patience = timer_new(begin_visit, connection);
    if (!connection->wire || !connection->patience) {
        destroy(connection, NULL);
        return;
    }
    if (connection->client->listener->client_ca &&
        !login_by_tls(connection->client, connection->stream))
        return;
    greeting_start(&connection->greeting, connection->wire);
    timer_start(connection->patience, SILENT_PATIENCE_MS);
}

static void on_drained(void *owner)
{
    struct telnet_connection *connection = owner;

    if (connection->ansi)
        ansi_viewer_writable(connection->ansi);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct telnet_connection *connection = owner;

    if (end == STREAM_UNTRUSTED && connection->client->listener->client_ca)
        login_failed(connection->client, detail);
    else if (end != STREAM_HUNG_UP)
        log_info("connection_failed", &connection->client->subject, "%s", detail);
    destroy(connection, NULL);
}

static void serve(int fd, struct client *client, void *tls)
{
    static const struct stream_events EVENTS = {on_ready, on_data, on_drained, on_ended};
    struct telnet_connection *connection = calloc(1, sizeof *connection);

    if (!connection) {
        close(fd);
        client_free(client);
        return;
    }
    connection->client = client;
    connection->typed = buf_with_cap(STREAM_READ_MAX);
    client->dismissed = on_dismissed;
    client->owner = connection;
    connection->stream = stream_accept(fd, tls, &EVENTS, connection);
    if (connection->stream)
        stream_mind_hang_up(connection->stream);
    else
        destroy(connection, NULL);
}

const struct front_end telnet_front_end = {.serve = serve, .refusal = front_end_refuse_in_text};
const struct front_end tls_front_end = {
    .load = keys_load_tls, .unload = keys_unload_tls, .serve = serve};
