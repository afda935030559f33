#include "gateway/clients/ssh/channel.h"

#include <stdlib.h>

#include "gateway/viewers/ansi/ansi_viewer.h"
#include "gateway/viewers/command/command.h"

static int on_data(ssh_session session UNUSED, ssh_channel raw UNUSED, void *data, uint32_t len,
                   int is_stderr, void *owner)
{
    struct session_channel *channel = owner;

    ssh_transport_take_packets(channel->flow.transport);
    if (is_stderr || channel->ended)
        return (int)len;
    return ssh_flow_receive(&channel->flow, span_of(data, len));
}

static void on_eof(ssh_session session UNUSED, ssh_channel raw UNUSED, void *owner)
{
    struct session_channel *channel = owner;

    ssh_transport_take_packets(channel->flow.transport);
    channel->input_ended = true;
}

static void on_close(ssh_session session UNUSED, ssh_channel raw UNUSED, void *owner)
{
    struct session_channel *channel = owner;

    ssh_transport_take_packets(channel->flow.transport);
    channel->peer_closed = channel->flow.closed = true;
}

static void on_signal(ssh_session session UNUSED, ssh_channel raw UNUSED, const char *signal,
                      void *owner)
{
    struct session_channel *channel = owner;

    ssh_transport_take_packets(channel->flow.transport);
    channel->interrupts |= strcmp(signal, "INT") == 0;
}

struct session_channel *session_channel_open(struct ssh_transport *transport, ssh_message message)
{
    struct session_channel *channel = calloc(1, sizeof *channel);
    ssh_channel raw = channel ? ssh_message_channel_request_open_reply_accept(message) : NULL;

    if (!raw) {
        free(channel);
        return NULL;
    }
    ssh_flow_init(&channel->flow, transport, raw);
    channel->callbacks =
        (struct ssh_channel_callbacks_struct){.userdata = channel,
                                              .channel_data_function = on_data,
                                              .channel_eof_function = on_eof,
                                              .channel_close_function = on_close,
                                              .channel_signal_function = on_signal};
    ssh_callbacks_init(&channel->callbacks);
    transport->broken |= ssh_set_channel_callbacks(raw, &channel->callbacks) != SSH_OK;
    return channel;
}

static bool is_busy(const void *owner)
{
    const struct session_channel *channel = owner;

    return ssh_flow_has_output(&channel->flow) || ssh_transport_is_full(channel->flow.transport);
}

/* Another channel's writes, and libssh's replies, keep a viewer waiting as its own writes do. */
static bool report_busy(const void *owner)
{
    struct session_channel *channel = (struct session_channel *)owner;
    bool busy = is_busy(channel);

    channel->was_busy |= busy;
    return busy;
}

static void on_write(void *owner, struct span bytes)
{
    ssh_flow_write(&((struct session_channel *)owner)->flow, bytes);
    report_busy(owner);
}

static void on_say(void *owner, struct span text)
{
    ssh_flow_write_error(&((struct session_channel *)owner)->flow, text);
    report_busy(owner);
}

static void on_pause(void *owner, bool paused)
{
    struct session_channel *channel = owner;

    channel->paused = paused;
    ssh_transport_wake(channel->flow.transport);
}

static void on_command_finished(void *owner, enum remote_command_status status)
{
    struct session_channel *channel = owner;

    if (!channel->finished)
        channel->exit_status = status;
    channel->finished = true;
    ssh_transport_wake(channel->flow.transport);
}

static void on_viewer_finished(void *owner, bool failed)
{
    on_command_finished(owner, failed ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE);
}

static struct ansi_viewer *open_viewer(struct session_channel *channel)
{
    static const struct console_ops OPS = {.write = on_write,
                                           .busy = report_busy,
                                           .pause = on_pause,
                                           .finish = on_viewer_finished,
                                           .aside = on_say};
    const struct ssh_requests *requests = &channel->requests;
    const struct console_traits traits = {
        .type = requests->terminal_type,
        .locale = requests->locale[0] ? requests->locale : NULL,
        .software = ssh_get_clientbanner(channel->flow.transport->session),
        .window = requests->window,
        .watch = ssh_requests_watch(requests)};

    return ansi_viewer_open(channel->client, &traits, &OPS, channel);
}

void session_channel_start(struct session_channel *channel, struct client *client)
{
    static const struct remote_command_ops OPS = {.write = on_write,
                                                  .say = on_say,
                                                  .busy = report_busy,
                                                  .pause = on_pause,
                                                  .finish = on_command_finished};
    struct ssh_requests *requests = &channel->requests;

    channel->client = client;
    if (requests->command_line && !ssh_requests_watch(requests))
        channel->command =
            remote_command_new(client, requests->command_line, requests->has_pty, &OPS, channel);
    else
        channel->ansi = open_viewer(channel);
    if (!channel->ansi && !channel->command)
        client_dismiss(client, true, OUT_OF_MEMORY);
}

void session_channel_refuse(struct session_channel *channel, const char *sentence)
{
    on_say(channel, span_of_text(sentence));
    on_say(channel, span_of_text(channel->requests.has_pty ? "\r\n" : "\n"));
    on_viewer_finished(channel, true);
    session_channel_end(channel, NULL);
}

/* After a hang-up, OpenSSH would drop the output that it holds, and yet exit with our status. */
static void say_goodbye(struct session_channel *channel)
{
    if (channel->flow.closed)
        return;
    channel->flow.closed = true;
    ssh_channel_request_send_exit_status(channel->flow.channel, channel->exit_status);
    ssh_channel_close(channel->flow.channel);
}

static void give_input(struct session_channel *channel)
{
    uint8_t storage[SSH_FLOW_PIECE];
    struct span piece = ssh_flow_peek(&channel->flow, storage);

    if (channel->command)
        piece.len = remote_command_input(channel->command, piece);
    else
        ansi_viewer_input(channel->ansi, piece);
    ssh_flow_consume(&channel->flow, piece.len);
}

static void pass_on_requests(struct session_channel *channel)
{
    struct ssh_requests *requests = &channel->requests;
    bool resized = requests->resized, breaks = requests->breaks, interrupts = channel->interrupts;

    requests->resized = requests->breaks = channel->interrupts = false;
    if (resized)
        ansi_viewer_resize(channel->ansi, requests->window);
    if (breaks)
        ansi_viewer_interrupt(channel->ansi, SESSION_BREAK);
    if (interrupts)
        ansi_viewer_interrupt(channel->ansi, SESSION_INTERRUPT);
}

static bool may_give_input(const struct session_channel *channel)
{
    return !channel->paused && ssh_flow_has_input(&channel->flow);
}

static void serve(struct session_channel *channel)
{
    if (channel->was_busy && !is_busy(channel)) {
        channel->was_busy = false;
        if (channel->ansi)
            ansi_viewer_writable(channel->ansi);
        else
            remote_command_writable(channel->command);
    }
    if (may_give_input(channel))
        give_input(channel);
    if (channel->ansi)
        pass_on_requests(channel);
    else if (channel->input_ended && !ssh_flow_has_input(&channel->flow) &&
             !channel->command->input_ended)
        remote_command_end_input(channel->command);
    if (may_give_input(channel) || (channel->was_busy && !is_busy(channel)))
        ssh_transport_wake(channel->flow.transport);
}

void session_channel_step(struct session_channel *channel)
{
    ssh_flow_flush(&channel->flow);
    if (channel->ansi || channel->command)
        serve(channel);
    if (channel->finished && !ssh_flow_has_output(&channel->flow))
        say_goodbye(channel);
}

void session_channel_end(struct session_channel *channel, const struct farewell *farewell)
{
    if (farewell)
        on_viewer_finished(channel, farewell->failed || channel->command);
    ansi_viewer_free(channel->ansi, farewell);
    remote_command_free(channel->command, farewell);
    ssh_requests_forget_command(&channel->requests);
    channel->ansi = NULL;
    channel->command = NULL;
    channel->client = NULL;
    channel->ended = true;
}

void session_channel_cut_short(struct session_channel *channel)
{
    channel->exit_status = REMOTE_COMMAND_FAILED;
    say_goodbye(channel);
}

void session_channel_free(struct session_channel *channel)
{
    ssh_remove_channel_callbacks(channel->flow.channel, &channel->callbacks);
    ssh_flow_release(&channel->flow);
    ssh_requests_forget_command(&channel->requests);
    free(channel);
}

/* Output that waits for the peer's window needs the socket read, whatever else comes with it. */
bool session_channel_is_choked(const struct session_channel *channel)
{
    return channel->paused && !channel->ended && ssh_flow_is_crowded(&channel->flow) &&
           !ssh_flow_has_output(&channel->flow);
}
