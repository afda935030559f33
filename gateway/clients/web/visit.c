/* A WebSocket as a viewer's terminal. */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/clients/web/connection.h"
#include "gateway/login/login.h"

/* Less than this may wait for the loop's next turn, and the viewer still counts as keeping up. */
enum { BUSY_BACKLOG = 4096 };

/* Reads COLUMNSxROWS. Anything else gives zeros, which stand for 80x24. */
static struct window parse_window(struct span size)
{
    char text[sizeof "9999x9999"] = "", *end;

    if (size.len > 0 && size.len < sizeof text)
        memcpy(text, size.data, size.len);
    unsigned columns = (unsigned)strtoul(text, &end, 10);
    unsigned rows = *end == 'x' ? (unsigned)strtoul(end + 1, &end, 10) : 0;
    return *end ? (struct window){0, 0} : (struct window){columns, rows};
}

void visit_prepare(struct connection *connection, const struct request *request)
{
    snprintf(connection->target, sizeof connection->target, "%s", request->target);
    connection->window = parse_window(span_of_text(request->size));
}

/* Unlike a terminal's window, the page's grid can follow the host's screen. */
static void tell_picture(struct connection *connection)
{
    const struct session *session = connection->client->session;
    struct window *told = &connection->picture;

    if (!session || memcmp(told, &session->picture, sizeof *told) == 0)
        return;
    *told = session->picture;
    codec_note(connection->codec, "picture %ux%u", told->columns, told->rows);
}

static void client_write(void *owner, struct span bytes)
{
    struct connection *connection = owner;

    tell_picture(connection);
    if (!codec_send(connection->codec, bytes))
        connection_abandon(connection);
}

static bool client_busy(const void *owner)
{
    const struct connection *connection = owner;

    return stream_backlog(connection->stream) > 0 ||
           codec_backlog(connection->codec) >= BUSY_BACKLOG;
}

static void client_pause(void *owner, bool paused)
{
    struct connection *connection = owner;

    connection->paused = paused;
    connection_regulate(connection);
}

static void say_farewell(struct connection *connection, const char *sentence)
{
    codec_note(connection->codec, "farewell %s", sentence);
    connection_finish(connection);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct farewell last = *farewell;

    visit_end(owner, &last);
    say_farewell(owner, last.sentence);
}

/* False if the client has been dismissed. One that needs a password is asked by its viewer. */
static bool log_in(struct connection *connection)
{
    struct client *client = connection->client;
    char name[CLIENT_NAME_SIZE] = "";

    client->link_target = connection->target;
    if (!client->listener->login)
        return login_anonymously(client, connection->target);
    if (!client->listener->client_ca)
        return true;
    memcpy(client->target, connection->target, sizeof client->target);
    stream_peer_name(connection->stream, name, sizeof name);
    return login_by_certificate(client, name);
}

void visit_begin(void *owner)
{
    static const struct console_ops OPS = {
        .write = client_write, .busy = client_busy, .pause = client_pause};
    struct connection *connection = owner;
    const char *refusal = "This port has been closed.";
    struct config *config;
    const struct listener_config *listener = connection_listener(connection, &config);
    struct client *client =
        listener ? client_new(config, listener, &connection->peer, &refusal) : NULL;

    if (!client) {
        connection_log_refusal(connection, refusal);
        say_farewell(connection, refusal);
        return;
    }
    connection->client = client;
    client->dismissed = on_dismissed;
    client->owner = connection;
    connection_settle(connection);
    if (!log_in(connection))
        return;
    connection->ansi = ansi_viewer_new(client, "xterm", connection->window, &OPS, connection);
    if (!connection->ansi)
        client_dismiss(client, true, OUT_OF_MEMORY);
}

void visit_message(void *owner, enum message_kind kind, struct span bytes)
{
    struct connection *connection = owner;

    if (connection->ansi && kind == MESSAGE_TEXT)
        ansi_viewer_resize(connection->ansi, parse_window(bytes));
    else if (connection->ansi)
        ansi_viewer_input(connection->ansi, bytes);
}

void visit_writable(void *owner)
{
    struct connection *connection = owner;

    if (connection->ansi && !client_busy(connection))
        ansi_viewer_writable(connection->ansi);
}

void visit_end(struct connection *connection, const struct farewell *farewell)
{
    if (!connection->client)
        return;
    ansi_viewer_free(connection->ansi, farewell);
    client_free(connection->client);
    connection->ansi = NULL;
    connection->client = NULL;
}
