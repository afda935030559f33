/*
 * The connection keeps the client that logged in. A channel uses that one if it is free, and else a
 * fork of it, so that each has its own rights, limits and row in `status`.
 */
#include "gateway/clients/ssh/connection.h"

#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/ssh/authentication.h"
#include "gateway/clients/ssh/channel.h"
#include "gateway/net/lingering_close.h"

enum { CHANNELS_MAX = 10, STEPS_PER_WAKE = 8, GOODBYE_PATIENCE_MS = 3000 };

struct ssh_connection {
    struct ssh_transport transport;
    struct ssh_authentication authentication;
    struct client *client; /* NULL once the connection is ending */
    bool client_spent;     /* it is recycled late, so that a peer who leaves is logged as it was */
    ssh_event event;       /* once the first key exchange is over */
    bool logged_in;
    struct list channels;
    struct timer *goodbye; /* for the peer to close the channels that have ended */
};

static void run(struct ssh_connection *connection, bool socket_ready);

/* The connection's own client is kept. */
static void end_channel(struct ssh_connection *connection, struct session_channel *channel,
                        const struct farewell *farewell)
{
    struct client *client = channel->client;

    if (client && farewell)
        client_dismiss(client, farewell->failed, "%s", farewell->sentence);
    if (!channel->ended)
        session_channel_end(channel, farewell);
    if (client && client != connection->client)
        client_free(client);
}

static void end_clients(struct ssh_connection *connection, const struct farewell *farewell)
{
    if (!connection->client)
        return;
    LIST_EACH (struct session_channel, channel, &connection->channels, link)
        end_channel(connection, channel, farewell);
    ssh_authentication_end(&connection->authentication);
    client_free(connection->client);
    connection->client = NULL;
}

/* Returns libssh's channel. */
static ssh_channel forget_channel(struct session_channel *channel)
{
    ssh_channel raw = channel->flow.channel;

    list_remove(&channel->link);
    session_channel_free(channel);
    return raw;
}

/* With a `reason`, the peer is told. After a bare hang-up OpenSSH would exit with our status. */
static void destroy(struct ssh_connection *connection, const char *reason)
{
    struct ssh_transport *transport = &connection->transport;
    bool tells = reason && connection->event &&
                 ssh_session_set_disconnect_message(transport->session, reason) == SSH_OK;

    end_clients(connection, NULL);
    if (tells)
        ssh_event_dopoll(connection->event, 0);
    LIST_EACH (struct session_channel, channel, &connection->channels, link)
        forget_channel(channel);
    if (connection->event) {
        ssh_event_remove_session(connection->event, transport->session);
        ssh_event_free(connection->event);
    }
    if (tells)
        ssh_disconnect(transport->session);
    ssh_free(transport->session);
    if (transport->watch)
        lingering_close(watch_release(transport->watch));
    timer_free(transport->timer);
    timer_free(connection->goodbye);
    free(connection);
}

/* With NULL: any that has a client. */
static struct session_channel *channel_of(struct ssh_connection *connection,
                                          const struct client *client)
{
    LIST_EACH (struct session_channel, channel, &connection->channels, link)
        if (channel->client && (!client || channel->client == client))
            return channel;
    return NULL;
}

static void end_connection(struct ssh_connection *connection, struct farewell farewell)
{
    bool has_audience = false;

    LIST_EACH (struct session_channel, channel, &connection->channels, link)
        has_audience |= channel->client || channel->ended;
    if (!has_audience) {
        destroy(connection, farewell.sentence);
        return;
    }
    end_clients(connection, &farewell);
    timer_start(connection->goodbye, GOODBYE_PATIENCE_MS);
    run(connection, false);
}

static void dismiss_channel(struct ssh_connection *connection, struct session_channel *channel,
                            struct farewell farewell)
{
    if (farewell.final) {
        end_connection(connection, farewell);
        return;
    }
    connection->client_spent |= channel->client == connection->client;
    end_channel(connection, channel, &farewell);
    timer_start(connection->goodbye, GOODBYE_PATIENCE_MS);
    run(connection, false);
}

static void on_fork_dismissed(void *owner, const struct farewell *farewell)
{
    struct session_channel *channel = owner;

    dismiss_channel(CONTAINER_OF(channel->flow.transport, struct ssh_connection, transport),
                    channel, *farewell);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct ssh_connection *connection = owner;
    struct session_channel *channel = channel_of(connection, connection->client);

    if (channel)
        dismiss_channel(connection, channel, *farewell);
    else if (!channel_of(connection, NULL) || !client_recycle(connection->client))
        end_connection(connection, *farewell);
}

/* False if its rights have been withdrawn meanwhile. */
static bool renew_client(struct ssh_connection *connection)
{
    if (connection->client_spent && !client_recycle(connection->client))
        return false;
    connection->client_spent = false;
    return true;
}

static void on_goodbye_over(void *owner)
{
    struct ssh_connection *connection = owner;
    bool in_use = channel_of(connection, NULL), unread = false;

    LIST_EACH (struct session_channel, channel, &connection->channels, link) {
        unread |= channel->ended;
        if (channel->ended && in_use)
            session_channel_cut_short(channel);
    }
    if (!connection->client || (unread && !in_use))
        destroy(connection, "The gateway could not wait for its output to be read.");
    else if (!renew_client(connection))
        end_connection(connection, (struct farewell){ACCESS_WITHDRAWN, true, true});
    else
        run(connection, false);
}

static void start_channel(struct ssh_connection *connection, struct session_channel *channel)
{
    struct client *client = connection->client;
    const char *refusal = ACCESS_WITHDRAWN;

    if (channel_of(connection, client) || !renew_client(connection) || client->leaving)
        client = client_fork(client, &refusal);
    if (!client) {
        session_channel_refuse(channel, refusal);
        return;
    }
    if (client != connection->client) {
        client->dismissed = on_fork_dismissed;
        client->owner = channel;
    }
    session_channel_start(channel, client);
}

/* A client that is being dismissed is left to on_dismissed(). */
static void close_channel(struct ssh_connection *connection, struct session_channel *channel)
{
    struct client *client = channel->client;
    bool recycles = client && client == connection->client;

    if (client && client->leaving)
        return;
    end_channel(connection, channel, NULL);
    if (recycles) {
        connection->client_spent = true;
        timer_start(connection->goodbye, GOODBYE_PATIENCE_MS);
    }
    ssh_channel_free(forget_channel(channel));
}

static bool open_channel(struct ssh_connection *connection, ssh_message message)
{
    unsigned open = 0;

    LIST_EACH (struct session_channel, other, &connection->channels, link)
        open += !other->peer_closed;
    if (open >= CHANNELS_MAX || !connection->client ||
        ssh_message_subtype(message) != SSH_CHANNEL_SESSION)
        return false;
    struct session_channel *channel = session_channel_open(&connection->transport, message);

    if (channel)
        list_append(&connection->channels, &channel->link);
    return channel != NULL;
}

/* libssh's message callback, once the user is known. Returns 1 to have the request refused. */
static int on_request(ssh_session session UNUSED, ssh_message message, void *owner)
{
    struct ssh_connection *connection = owner;
    struct ssh_counter_struct unseen = ssh_transport_take_packets(&connection->transport);

    if (ssh_message_type(message) == SSH_REQUEST_CHANNEL_OPEN)
        return !open_channel(connection, message);
    if (ssh_message_type(message) != SSH_REQUEST_CHANNEL)
        return 1;
    LIST_EACH (struct session_channel, channel, &connection->channels, link) {
        if (channel->flow.channel == ssh_message_channel_request_channel(message) &&
            ssh_requests_grant(&channel->requests, message, unseen)) {
            ssh_message_channel_request_reply_success(message);
            return 0;
        }
    }
    return 1;
}

/* Once the queue is empty a callback answers, which saves a poll on each wake. */
static void log_in(struct ssh_connection *connection)
{
    ssh_session session = connection->transport.session;

    if (!ssh_authentication_step(&connection->authentication))
        return;
    for (ssh_message message; (message = ssh_message_get(session)); ssh_message_free(message))
        if (on_request(session, message, connection) != 0)
            ssh_message_reply_default(message);
    ssh_set_message_callback(session, on_request, connection);
    connection->logged_in = true;
}

static void exchange_keys(struct ssh_connection *connection)
{
    struct ssh_transport *transport = &connection->transport;
    int result = ssh_handle_key_exchange(transport->session);

    if (result == SSH_ERROR) {
        log_info("connection_failed", &connection->client->subject, "%s",
                 ssh_get_error(transport->session));
        transport->broken = true;
    } else if (result == SSH_OK) {
        connection->event = ssh_event_new();
        transport->broken = !connection->event ||
                            ssh_event_add_session(connection->event, transport->session) != SSH_OK;
    }
}

static void step(struct ssh_connection *connection)
{
    struct ssh_transport *transport = &connection->transport;

    transport->again = false;
    transport->seen = transport->socket.in_bytes;
    ssh_transport_take_packets(transport);
    if (!connection->event)
        exchange_keys(connection);
    if (connection->event && !transport->broken && !connection->logged_in)
        log_in(connection);
    LIST_EACH (struct session_channel, channel, &connection->channels, link) {
        if (channel->peer_closed) {
            close_channel(connection, channel);
            continue;
        }
        if (channel->requests.started && !channel->client && !channel->ended)
            start_channel(connection, channel);
        session_channel_step(channel);
    }
}

static bool is_dead(const struct ssh_connection *connection)
{
    return connection->transport.broken || ssh_transport_has_lost_input(&connection->transport) ||
           (!connection->client && list_is_empty(&connection->channels)) ||
           ssh_get_status(connection->transport.session) & (SSH_CLOSED | SSH_CLOSED_ERROR);
}

/* Nothing is read while answers pile up unsent, or while a password is being hashed. */
static unsigned wanted_events(struct ssh_connection *connection)
{
    bool all_choked = !list_is_empty(&connection->channels);

    if (ssh_transport_is_full(&connection->transport))
        return WATCH_WRITE;
    LIST_EACH (struct session_channel, channel, &connection->channels, link)
        all_choked &= session_channel_is_choked(channel);
    return connection->authentication.checking || all_choked ? WATCH_HANG_UP : WATCH_READ;
}

/* What is left over waits for the next turn of the loop, so that others get theirs. */
static void run(struct ssh_connection *connection, bool socket_ready)
{
    struct ssh_transport *transport = &connection->transport;
    bool more = true;

    transport->awake = true;
    if (socket_ready && connection->event && ssh_event_dopoll(connection->event, 0) == SSH_ERROR)
        transport->broken = true;
    for (int steps = 0; more && steps < STEPS_PER_WAKE && !is_dead(connection); steps++) {
        step(connection);
        more = connection->logged_in && (transport->again || ssh_transport_has_news(transport));
    }
    transport->awake = false;
    if (is_dead(connection)) {
        destroy(connection, NULL);
        return;
    }
    if (more)
        timer_start(transport->timer, 1);
    transport->events = wanted_events(connection);
    watch_for(transport->watch, transport->events);
}

static void on_ready(void *owner, unsigned events)
{
    if (events == WATCH_HANG_UP)
        destroy(owner, NULL);
    else
        run(owner, true);
}

static void on_woken(void *owner)
{
    run(owner, false);
}

static bool set_up(struct ssh_connection *connection, ssh_bind bind, int fd)
{
    struct ssh_transport *transport = &connection->transport;
    ssh_session session = transport->session = ssh_new();
    int copy = dup(fd);

    transport->watch = watch_new(fd, on_ready, connection);
    transport->timer = timer_new(on_woken, connection);
    connection->goodbye = timer_new(on_goodbye_over, connection);
    if (copy < 0)
        return false;
    if (!transport->watch || !transport->timer || !connection->goodbye || !session ||
        ssh_bind_accept_fd(bind, session, copy) != SSH_OK) {
        if (!session || ssh_get_fd(session) != copy)
            close(copy);
        return false;
    }
    ssh_set_blocking(session, 0);
    ssh_set_counters(session, &transport->socket, &transport->packets);
    /* Compressed input could balloon. */
    return ssh_options_set(session, SSH_OPTIONS_COMPRESSION_C_S, "none") == SSH_OK &&
           ssh_options_set(session, SSH_OPTIONS_COMPRESSION_S_C, "none") == SSH_OK;
}

void ssh_connection_serve(int fd, struct client *client, ssh_bind bind)
{
    struct ssh_connection *connection = calloc(1, sizeof *connection);

    if (!connection) {
        close(fd);
        client_free(client);
        return;
    }
    list_init(&connection->channels);
    connection->client = connection->authentication.client = client;
    connection->authentication.transport = &connection->transport;
    client->dismissed = on_dismissed;
    client->owner = connection;
    if (set_up(connection, bind, fd))
        run(connection, false);
    else
        destroy(connection, NULL);
}
