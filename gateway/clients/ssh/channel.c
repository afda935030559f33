/*
 * The one channel of an ssh connection. It offers a terminal, or the gateway's own commands: no
 * shell, forwarding or subsystem.
 */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/clients/ssh/internal.h"
#include "gateway/viewers/command/command.h"

/* The pty request has no other readers than the deprecated ones when it comes as a message. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* libssh opens its window to 1.25 MB when half is left, and does not hold a peer to it. */
enum { UNREAD_MAX = 2 * 1024 * 1024, INPUT_PIECE = 16 * 1024 };

/* libssh never shrinks a buffer, so each client's largest backlog counts for as long as it stays.
 */
enum { UNREAD_FREE = 128 * 1024, UNREAD_IN_ALL_MAX = 32 * 1024 * 1024 };
static size_t unread_in_all;

static bool may_leave_unread(struct ssh_connection *connection, size_t len)
{
    if (len <= UNREAD_FREE || len <= connection->most_unread)
        return true;
    unread_in_all += len - connection->most_unread;
    connection->most_unread = len;
    return len <= UNREAD_MAX && unread_in_all <= UNREAD_IN_ALL_MAX;
}

static int on_data(ssh_session session UNUSED, ssh_channel channel UNUSED, void *data, uint32_t len,
                   int is_stderr, void *owner)
{
    struct ssh_connection *connection = owner;

    if (is_stderr || !connection->client)
        return (int)len;
    connection->noted = true;
    connection->unread = 0;
    if (buf_len(&connection->inbox) < INPUT_PIECE &&
        buf_append(&connection->inbox, span_of(data, len)))
        return (int)len;
    connection->unread = len;
    connection->broken |= !may_leave_unread(connection, len) || buf_failed(&connection->inbox);
    return 0;
}

static void on_close(ssh_session session UNUSED, ssh_channel channel UNUSED, void *owner)
{
    struct ssh_connection *connection = owner;

    connection->peer_closed = connection->noted = true;
}

static void on_eof(ssh_session session UNUSED, ssh_channel channel UNUSED, void *owner)
{
    struct ssh_connection *connection = owner;

    connection->input_ended = connection->noted = true;
}

static bool open_channel(struct ssh_connection *connection, ssh_message message)
{
    if (connection->channel || ssh_message_subtype(message) != SSH_CHANNEL_SESSION)
        return false;
    connection->inbox = buf_with_cap(UNREAD_MAX + INPUT_PIECE);
    connection->outbox = buf_with_cap(STREAM_QUEUE_MAX);
    connection->messages = buf_with_cap(STREAM_QUEUE_MAX);
    connection->callbacks =
        (struct ssh_channel_callbacks_struct){.userdata = connection,
                                              .channel_data_function = on_data,
                                              .channel_eof_function = on_eof,
                                              .channel_close_function = on_close};
    ssh_callbacks_init(&connection->callbacks);
    connection->channel = ssh_message_channel_request_open_reply_accept(message);
    connection->broken |=
        !connection->channel ||
        ssh_set_channel_callbacks(connection->channel, &connection->callbacks) != SSH_OK;
    return true;
}

static void note_window(struct ssh_connection *connection, ssh_message message)
{
    connection->window = (struct window){(unsigned)ssh_message_channel_request_pty_width(message),
                                         (unsigned)ssh_message_channel_request_pty_height(message)};
    connection->resized = true;
}

static bool grant(struct ssh_connection *connection, ssh_message message)
{
    switch (ssh_message_subtype(message)) {
    case SSH_CHANNEL_REQUEST_PTY:
        snprintf(connection->terminal_type, sizeof connection->terminal_type, "%s",
                 ssh_message_channel_request_pty_term(message));
        connection->has_pty = true;
        note_window(connection, message);
        return true;
    case SSH_CHANNEL_REQUEST_WINDOW_CHANGE:
        note_window(connection, message);
        return true;
    case SSH_CHANNEL_REQUEST_SHELL:
        if (connection->started)
            return false;
        connection->started = true;
        return true;
    case SSH_CHANNEL_REQUEST_EXEC:
        if (connection->started || !ssh_message_channel_request_command(message))
            return false;
        connection->command_line =
            strndup(ssh_message_channel_request_command(message), INSTRUCTION_LINE_MAX);
        connection->started = connection->command_line != NULL;
        return connection->started;
    default:
        return false;
    }
}

int ssh_channel_on_request(ssh_session session UNUSED, ssh_message message, void *owner)
{
    struct ssh_connection *connection = owner;

    connection->noted = true;
    if (ssh_message_type(message) == SSH_REQUEST_CHANNEL_OPEN)
        return !open_channel(connection, message);
    if (ssh_message_type(message) != SSH_REQUEST_CHANNEL || !grant(connection, message))
        return 1;
    ssh_message_channel_request_reply_success(message);
    return 0;
}

/* libssh would buffer a whole window, so it gets nothing while its socket is full. */
static struct span send_some(struct ssh_connection *connection, const struct buf *box,
                             struct span bytes)
{
    uint32_t len = (uint32_t)MIN_OF(bytes.len, ssh_channel_window_size(connection->channel));

    if (len == 0 || connection->broken || connection->peer_closed ||
        ssh_connection_socket_full(connection))
        return bytes;
    int sent = box == &connection->messages
                   ? ssh_channel_write_stderr(connection->channel, bytes.data, len)
                   : ssh_channel_write(connection->channel, bytes.data, len);
    connection->broken |= sent == SSH_ERROR;
    span_split(&bytes, sent > 0 ? (size_t)sent : 0);
    return bytes;
}

static bool send_box(struct ssh_connection *connection, struct buf *box)
{
    struct span waiting = buf_span(box);

    if (waiting.len > 0)
        buf_consume(box, waiting.len - send_some(connection, box, waiting).len);
    return buf_len(box) == 0;
}

static bool has_output(const struct ssh_connection *connection)
{
    return buf_len(&connection->outbox) > 0 || buf_len(&connection->messages) > 0;
}

static bool send_waiting(struct ssh_connection *connection)
{
    return send_box(connection, &connection->outbox) && send_box(connection, &connection->messages);
}

void ssh_channel_say_goodbye(struct ssh_connection *connection)
{
    if (connection->said_goodbye || !send_waiting(connection))
        return;
    connection->said_goodbye = true;
    ssh_channel_request_send_exit_status(connection->channel, connection->exit_status);
    ssh_channel_close(connection->channel);
}

static bool client_busy(const void *owner)
{
    const struct ssh_connection *connection = owner;

    return has_output(connection) || ssh_connection_socket_full(connection);
}

/* After anything that may send: libssh's own replies keep the viewer waiting as its writes do. */
static void note_if_busy(struct ssh_connection *connection)
{
    connection->was_busy |= client_busy(connection);
}

static void enqueue(struct ssh_connection *connection, struct buf *box, struct span bytes)
{
    if (buf_len(box) == 0)
        bytes = send_some(connection, box, bytes);
    connection->broken |= !buf_append(box, bytes);
    note_if_busy(connection);
    if (connection->noted || connection->was_busy || connection->broken)
        ssh_connection_wake(connection);
}

static void client_write(void *owner, struct span bytes)
{
    struct ssh_connection *connection = owner;

    enqueue(connection, &connection->outbox, bytes);
}

static void client_say(void *owner, struct span text)
{
    struct ssh_connection *connection = owner;

    enqueue(connection, &connection->messages, text);
}

static void client_finish(void *owner, enum remote_command_status status)
{
    struct ssh_connection *connection = owner;

    connection->finished = connection->noted = true;
    connection->exit_status = status;
    ssh_connection_wake(connection);
}

static void client_finish_visit(void *owner, bool failed)
{
    client_finish(owner, failed ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE);
}

static void client_pause(void *owner, bool paused)
{
    struct ssh_connection *connection = owner;

    connection->paused = paused;
    ssh_connection_wake(connection);
}

/* All of it at once: each read opens the window anew, however much it leaves behind. */
static void fetch_unread(struct ssh_connection *connection)
{
    uint32_t len = connection->unread;
    struct buf fetched = buf_with_cap(UNREAD_MAX + INPUT_PIECE);
    uint8_t *room = buf_reserve(&fetched, len);

    connection->unread = 0;
    int got = room ? ssh_channel_read_nonblocking(connection->channel, room, len, 0) : SSH_ERROR;
    buf_commit(&fetched, got > 0 ? (size_t)got : 0);
    connection->broken |= got == SSH_ERROR || !buf_append(&fetched, buf_span(&connection->inbox));
    buf_clear(&connection->inbox);
    connection->inbox = fetched;
    note_if_busy(connection);
}

/* A copy, since the viewer's writes may let libssh add to the inbox. */
static void give_input(struct ssh_connection *connection)
{
    uint8_t piece[INPUT_PIECE];
    struct span waiting = buf_span(&connection->inbox);
    size_t len = MIN_OF(waiting.len, sizeof piece);

    if (!waiting.data)
        return;
    memcpy(piece, waiting.data, len);
    if (connection->command) {
        buf_consume(&connection->inbox,
                    remote_command_input(connection->command, span_of(piece, len)));
    } else {
        buf_consume(&connection->inbox, len);
        ansi_viewer_input(connection->ansi, span_of(piece, len));
    }
}

static bool has_input(const struct ssh_connection *connection)
{
    return buf_len(&connection->inbox) > 0 || connection->unread > 0;
}

/* False without memory. */
static bool begin(struct ssh_connection *connection)
{
    static const struct console_ops CONSOLE_OPS = {.write = client_write,
                                                   .busy = client_busy,
                                                   .pause = client_pause,
                                                   .finish = client_finish_visit};
    static const struct remote_command_ops REMOTE_COMMAND_OPS = {.write = client_write,
                                                                 .say = client_say,
                                                                 .busy = client_busy,
                                                                 .pause = client_pause,
                                                                 .finish = client_finish};

    if (!connection->command_line) {
        const struct console_traits traits = {.type = connection->terminal_type,
                                              .software = ssh_get_clientbanner(connection->session),
                                              .window = connection->window};

        connection->ansi = ansi_viewer_open(connection->client, &traits, &CONSOLE_OPS, connection);
        return connection->ansi != NULL;
    }
    connection->command = remote_command_new(connection->client, connection->command_line,
                                             connection->has_pty, &REMOTE_COMMAND_OPS, connection);
    return connection->command != NULL;
}

bool ssh_channel_step(struct ssh_connection *connection)
{
    connection->noted = false;
    if (!connection->started || (connection->client->leaving && !connection->ansi))
        return false;
    note_if_busy(connection);
    if (!connection->ansi && !connection->command && !begin(connection)) {
        client_dismiss(connection->client, true, OUT_OF_MEMORY);
        return false;
    }
    if (connection->resized && connection->ansi) {
        connection->resized = false;
        ansi_viewer_resize(connection->ansi, connection->window);
    }
    if (connection->was_busy && send_waiting(connection) && !client_busy(connection)) {
        connection->was_busy = false;
        if (connection->ansi)
            ansi_viewer_writable(connection->ansi);
        else
            remote_command_writable(connection->command);
    }
    if (!connection->paused && buf_len(&connection->inbox) == 0 && connection->unread > 0)
        fetch_unread(connection);
    if (!connection->paused)
        give_input(connection);
    if (connection->command && connection->input_ended && !has_input(connection) &&
        !connection->command->input_ended)
        remote_command_end_input(connection->command);
    /* If we hung up, OpenSSH would drop the output that it holds, and yet exit with our status. */
    if (connection->finished)
        ssh_channel_say_goodbye(connection);
    return connection->noted || (!connection->paused && has_input(connection)) ||
           (connection->was_busy && !client_busy(connection));
}

void ssh_channel_end(struct ssh_connection *connection, const struct farewell *farewell)
{
    ansi_viewer_free(connection->ansi, farewell);
    connection->ansi = NULL;
    remote_command_free(connection->command, farewell);
    connection->command = NULL;
    if (connection->command_line)
        explicit_bzero(connection->command_line, strlen(connection->command_line));
    free(connection->command_line);
    connection->command_line = NULL;
    unread_in_all -= connection->most_unread;
    connection->most_unread = 0;
}

/* Output that waits for the peer's window needs the socket read, whatever else comes with it. */
bool ssh_channel_wants_input(const struct ssh_connection *connection)
{
    return !connection->paused || !has_input(connection) || has_output(connection);
}
