/*
 * The one channel of an ssh connection. It offers a terminal, or the gateway's own commands: no
 * shell, forwarding or subsystem.
 */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/clients/ssh_client.h"
#include "gateway/session/errand/errand.h"

/* The pty request has no other readers than the deprecated ones when it comes as a message. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* libssh opens its window to 1.25 MB when half is left, and does not hold a peer to it. */
enum { UNREAD_MAX = 2 * 1024 * 1024, INPUT_PIECE = 16 * 1024 };

/* libssh never shrinks a buffer, so each client's largest backlog counts for as long as it stays.
 */
enum { UNREAD_FREE = 128 * 1024, UNREAD_IN_ALL_MAX = 32 * 1024 * 1024 };
static size_t unread_in_all;

static bool may_leave_unread(struct ssh_client *client, size_t len)
{
    if (len <= UNREAD_FREE || len <= client->most_unread)
        return true;
    unread_in_all += len - client->most_unread;
    client->most_unread = len;
    return len <= UNREAD_MAX && unread_in_all <= UNREAD_IN_ALL_MAX;
}

static int on_data(ssh_session session UNUSED, ssh_channel channel UNUSED, void *data, uint32_t len,
                   int is_stderr, void *owner)
{
    struct ssh_client *client = owner;

    if (is_stderr || !client->guest)
        return (int)len;
    client->noted = true;
    client->unread = 0;
    if (buf_len(&client->inbox) < INPUT_PIECE && buf_append(&client->inbox, span_of(data, len)))
        return (int)len;
    client->unread = len;
    client->broken |= !may_leave_unread(client, len) || buf_failed(&client->inbox);
    return 0;
}

static void on_close(ssh_session session UNUSED, ssh_channel channel UNUSED, void *owner)
{
    struct ssh_client *client = owner;

    client->peer_closed = client->noted = true;
}

static void on_eof(ssh_session session UNUSED, ssh_channel channel UNUSED, void *owner)
{
    struct ssh_client *client = owner;

    client->input_ended = client->noted = true;
}

static bool open_channel(struct ssh_client *client, ssh_message message)
{
    if (client->channel || ssh_message_subtype(message) != SSH_CHANNEL_SESSION)
        return false;
    client->inbox = buf_with_cap(UNREAD_MAX + INPUT_PIECE);
    client->outbox = buf_with_cap(STREAM_QUEUE_MAX);
    client->messages = buf_with_cap(STREAM_QUEUE_MAX);
    client->callbacks = (struct ssh_channel_callbacks_struct){.userdata = client,
                                                              .channel_data_function = on_data,
                                                              .channel_eof_function = on_eof,
                                                              .channel_close_function = on_close};
    ssh_callbacks_init(&client->callbacks);
    client->channel = ssh_message_channel_request_open_reply_accept(message);
    client->broken |= !client->channel ||
                      ssh_set_channel_callbacks(client->channel, &client->callbacks) != SSH_OK;
    return true;
}

static void note_window(struct ssh_client *client, ssh_message message)
{
    client->window = (struct window){(unsigned)ssh_message_channel_request_pty_width(message),
                                     (unsigned)ssh_message_channel_request_pty_height(message)};
    client->resized = true;
}

static bool grant(struct ssh_client *client, ssh_message message)
{
    switch (ssh_message_subtype(message)) {
    case SSH_CHANNEL_REQUEST_PTY:
        snprintf(client->terminal_type, sizeof client->terminal_type, "%s",
                 ssh_message_channel_request_pty_term(message));
        client->has_pty = true;
        note_window(client, message);
        return true;
    case SSH_CHANNEL_REQUEST_WINDOW_CHANGE:
        note_window(client, message);
        return true;
    case SSH_CHANNEL_REQUEST_SHELL:
        if (client->started)
            return false;
        client->started = true;
        return true;
    case SSH_CHANNEL_REQUEST_EXEC:
        if (client->started || !ssh_message_channel_request_command(message))
            return false;
        client->command =
            strndup(ssh_message_channel_request_command(message), INSTRUCTION_LINE_MAX);
        client->started = client->command != NULL;
        return client->started;
    default:
        return false;
    }
}

int ssh_channel_on_request(ssh_session session UNUSED, ssh_message message, void *owner)
{
    struct ssh_client *client = owner;

    client->noted = true;
    if (ssh_message_type(message) == SSH_REQUEST_CHANNEL_OPEN)
        return !open_channel(client, message);
    if (ssh_message_type(message) != SSH_REQUEST_CHANNEL || !grant(client, message))
        return 1;
    ssh_message_channel_request_reply_success(message);
    return 0;
}

/* libssh would buffer a whole window, so it gets nothing while its socket is full. */
static struct span send_some(struct ssh_client *client, const struct buf *box, struct span bytes)
{
    uint32_t len = (uint32_t)MIN_OF(bytes.len, ssh_channel_window_size(client->channel));

    if (len == 0 || client->broken || client->peer_closed || ssh_client_socket_full(client))
        return bytes;
    int sent = box == &client->messages ? ssh_channel_write_stderr(client->channel, bytes.data, len)
                                        : ssh_channel_write(client->channel, bytes.data, len);
    client->broken |= sent == SSH_ERROR;
    span_split(&bytes, sent > 0 ? (size_t)sent : 0);
    return bytes;
}

static bool send_box(struct ssh_client *client, struct buf *box)
{
    struct span waiting = buf_span(box);

    if (waiting.len > 0)
        buf_consume(box, waiting.len - send_some(client, box, waiting).len);
    return buf_len(box) == 0;
}

static bool has_output(const struct ssh_client *client)
{
    return buf_len(&client->outbox) > 0 || buf_len(&client->messages) > 0;
}

static bool send_waiting(struct ssh_client *client)
{
    return send_box(client, &client->outbox) && send_box(client, &client->messages);
}

void ssh_channel_say_goodbye(struct ssh_client *client)
{
    if (client->said_goodbye || !send_waiting(client))
        return;
    client->said_goodbye = true;
    ssh_channel_request_send_exit_status(client->channel, client->exit_status);
    ssh_channel_close(client->channel);
}

static bool client_busy(const void *owner)
{
    const struct ssh_client *client = owner;

    return has_output(client) || ssh_client_socket_full(client);
}

/* After anything that may send: libssh's own replies keep the visitor waiting as its writes do. */
static void note_if_busy(struct ssh_client *client)
{
    client->was_busy |= client_busy(client);
}

static void post(struct ssh_client *client, struct buf *box, struct span bytes)
{
    if (buf_len(box) == 0)
        bytes = send_some(client, box, bytes);
    client->broken |= !buf_append(box, bytes);
    note_if_busy(client);
    if (client->noted || client->was_busy || client->broken)
        ssh_client_wake(client);
}

static void client_write(void *owner, struct span bytes)
{
    struct ssh_client *client = owner;

    post(client, &client->outbox, bytes);
}

static void client_say(void *owner, struct span text)
{
    struct ssh_client *client = owner;

    post(client, &client->messages, text);
}

static void client_finish(void *owner, enum errand_status status)
{
    struct ssh_client *client = owner;

    client->finished = client->noted = true;
    client->exit_status = status;
    ssh_client_wake(client);
}

static void client_finish_visit(void *owner, bool failed)
{
    client_finish(owner, failed ? ERRAND_FAILED : ERRAND_DONE);
}

static void client_pause(void *owner, bool paused)
{
    struct ssh_client *client = owner;

    client->paused = paused;
    ssh_client_wake(client);
}

/* All of it at once: each read opens the window anew, however much it leaves behind. */
static void fetch_unread(struct ssh_client *client)
{
    uint32_t len = client->unread;
    struct buf fetched = buf_with_cap(UNREAD_MAX + INPUT_PIECE);
    uint8_t *room = buf_reserve(&fetched, len);

    client->unread = 0;
    int got = room ? ssh_channel_read_nonblocking(client->channel, room, len, 0) : SSH_ERROR;
    buf_commit(&fetched, got > 0 ? (size_t)got : 0);
    client->broken |= got == SSH_ERROR || !buf_append(&fetched, buf_span(&client->inbox));
    buf_clear(&client->inbox);
    client->inbox = fetched;
    note_if_busy(client);
}

/* A copy, since the visitor's writes may let libssh add to the inbox. */
static void give_input(struct ssh_client *client)
{
    uint8_t piece[INPUT_PIECE];
    struct span waiting = buf_span(&client->inbox);
    size_t len = MIN_OF(waiting.len, sizeof piece);

    if (!waiting.data)
        return;
    memcpy(piece, waiting.data, len);
    if (client->errand) {
        buf_consume(&client->inbox, errand_input(client->errand, span_of(piece, len)));
    } else {
        buf_consume(&client->inbox, len);
        visitor_input(client->visitor, span_of(piece, len));
    }
}

static bool has_input(const struct ssh_client *client)
{
    return buf_len(&client->inbox) > 0 || client->unread > 0;
}

/* False without memory. */
static bool begin(struct ssh_client *client)
{
    static const struct client_ops VISITOR_OPS = {client_write, client_busy, client_pause,
                                                  client_finish_visit};
    static const struct errand_ops ERRAND_OPS = {client_write, client_say, client_busy,
                                                 client_pause, client_finish};

    if (!client->command) {
        client->visitor =
            visitor_new(client->guest, client->terminal_type, client->window, &VISITOR_OPS, client);
        return client->visitor != NULL;
    }
    client->errand =
        errand_new(client->guest, client->command, client->has_pty, &ERRAND_OPS, client);
    return client->errand != NULL;
}

bool ssh_channel_step(struct ssh_client *client)
{
    client->noted = false;
    if (!client->started || (client->guest->leaving && !client->visitor))
        return false;
    note_if_busy(client);
    if (!client->visitor && !client->errand && !begin(client)) {
        guest_dismiss(client->guest, true, OUT_OF_MEMORY);
        return false;
    }
    if (client->resized && client->visitor) {
        client->resized = false;
        visitor_resize(client->visitor, client->window);
    }
    if (client->was_busy && send_waiting(client) && !client_busy(client)) {
        client->was_busy = false;
        if (client->visitor)
            visitor_writable(client->visitor);
        else
            errand_writable(client->errand);
    }
    if (!client->paused && buf_len(&client->inbox) == 0 && client->unread > 0)
        fetch_unread(client);
    if (!client->paused)
        give_input(client);
    if (client->errand && client->input_ended && !has_input(client) && !client->errand->input_ended)
        errand_end_input(client->errand);
    /* If we hung up, OpenSSH would drop the output that it holds, and yet exit with our status. */
    if (client->finished)
        ssh_channel_say_goodbye(client);
    return client->noted || (!client->paused && has_input(client)) ||
           (client->was_busy && !client_busy(client));
}

void ssh_channel_end(struct ssh_client *client, const struct farewell *farewell)
{
    visitor_free(client->visitor, farewell);
    client->visitor = NULL;
    errand_free(client->errand, farewell);
    client->errand = NULL;
    if (client->command)
        explicit_bzero(client->command, strlen(client->command));
    free(client->command);
    client->command = NULL;
    unread_in_all -= client->most_unread;
    client->most_unread = 0;
}

/* Output that waits for the peer's window needs the socket read, whatever else comes with it. */
bool ssh_channel_wants_input(const struct ssh_client *client)
{
    return !client->paused || !has_input(client) || has_output(client);
}
