/* The ssh front end: a connection from its key exchange to its goodbye. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/keys.h"
#include "gateway/clients/ssh/internal.h"
#include "gateway/net/lingering_close.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"

/* Only curves: group exchange reads a file, and finite-field groups hold the loop for milliseconds.
 */
#define KEY_EXCHANGES "curve25519-sha256,curve25519-sha256@libssh.org,ecdh-sha2-nistp256"
#define CIPHERS                                                                                    \
    "aes128-gcm@openssh.com,aes256-gcm@openssh.com,chacha20-poly1305@openssh.com,aes128-ctr,"      \
    "aes256-ctr"

enum { STEPS_PER_WAKE = 8, GOODBYE_PATIENCE_MS = 3000 };

static void end_visit(struct ssh_connection *connection, const struct farewell *farewell)
{
    if (!connection->client)
        return;
    ssh_channel_end(connection, farewell);
    ssh_login_end(connection);
    client_free(connection->client);
    connection->client = NULL;
}

static void destroy(struct ssh_connection *connection)
{
    end_visit(connection, NULL);
    if (connection->event) {
        ssh_event_remove_session(connection->event, connection->session);
        ssh_event_free(connection->event);
    }
    ssh_free(connection->session);
    if (connection->watch)
        lingering_close(watch_release(connection->watch));
    timer_free(connection->timer);
    buf_clear(&connection->inbox);
    buf_clear(&connection->outbox);
    buf_clear(&connection->messages);
    free(connection);
}

static bool is_dead(const struct ssh_connection *connection)
{
    return connection->broken || connection->peer_closed ||
           ssh_get_status(connection->session) & (SSH_CLOSED | SSH_CLOSED_ERROR);
}

void ssh_connection_wake(struct ssh_connection *connection)
{
    if (!connection->awake && connection->client)
        timer_start(connection->timer, 0);
}

static void exchange_keys(struct ssh_connection *connection)
{
    int result = ssh_handle_key_exchange(connection->session);

    connection->keyed = result == SSH_OK;
    if (result == SSH_ERROR) {
        log_info("connection_failed", &connection->client->subject, "%s",
                 ssh_get_error(connection->session));
        connection->broken = true;
    } else if (connection->keyed) {
        connection->event = ssh_event_new();
        connection->broken =
            !connection->event ||
            ssh_event_add_session(connection->event, connection->session) != SSH_OK;
    }
}

static void step(struct ssh_connection *connection)
{
    if (!connection->keyed)
        exchange_keys(connection);
    if (!connection->keyed || connection->broken)
        return;
    if (!connection->client) {
        ssh_channel_say_goodbye(connection);
        return;
    }
    if (!connection->logged_in)
        ssh_login_step(connection);

    /* What is left over waits for the next turn of the loop, so that others get theirs. */
    int steps = 0;
    while (connection->logged_in && !is_dead(connection) && ssh_channel_step(connection)) {
        if (++steps == STEPS_PER_WAKE) {
            timer_start(connection->timer, 1);
            break;
        }
    }
}

/* Nothing is read while answers pile up unsent, or while a password is being hashed. */
static unsigned wanted_events(const struct ssh_connection *connection)
{
    if (ssh_connection_socket_full(connection))
        return WATCH_WRITE;
    if (!connection->client || (!connection->checking && ssh_channel_wants_input(connection)))
        return WATCH_READ;
    return WATCH_HANG_UP;
}

static void run(struct ssh_connection *connection, bool socket_ready)
{
    connection->awake = true;
    if (socket_ready && connection->event && ssh_event_dopoll(connection->event, 0) == SSH_ERROR)
        connection->broken = true;
    step(connection);
    connection->awake = false;
    if (is_dead(connection))
        destroy(connection);
    else
        watch_for(connection->watch, wanted_events(connection));
}

static void on_ready(void *owner, unsigned events)
{
    if (events == WATCH_HANG_UP)
        destroy(owner);
    else
        run(owner, true);
}

/* On a bare hang-up, OpenSSH would drop the output that it holds, and yet exit with our status. */
static void disconnect(struct ssh_connection *connection, const char *reason)
{
    if (connection->keyed &&
        ssh_session_set_disconnect_message(connection->session, reason) == SSH_OK) {
        if (connection->client)
            ssh_login_end(connection);
        ssh_event_dopoll(connection->event, 0);
        ssh_event_remove_session(connection->event, connection->session);
        ssh_disconnect(connection->session);
    }
    destroy(connection);
}

static void on_timer(void *owner)
{
    struct ssh_connection *connection = owner;

    if (connection->client)
        run(connection, false);
    else
        disconnect(connection, "The gateway could not wait for its output to be read.");
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct ssh_connection *connection = owner;

    if (!connection->finished)
        connection->exit_status = farewell->failed;
    if (!connection->ansi && !connection->command) {
        disconnect(connection, farewell->sentence);
        return;
    }
    end_visit(connection, farewell);
    timer_start(connection->timer, GOODBYE_PATIENCE_MS);
    run(connection, false);
}

static bool set_up(struct ssh_connection *connection, ssh_bind bind, int fd)
{
    int copy = dup(fd);

    connection->watch = watch_new(fd, on_ready, connection);
    connection->timer = timer_new(on_timer, connection);
    connection->session = ssh_new();
    if (copy < 0)
        return false;
    if (!connection->watch || !connection->timer || !connection->session ||
        ssh_bind_accept_fd(bind, connection->session, copy) != SSH_OK) {
        if (!connection->session || ssh_get_fd(connection->session) != copy)
            close(copy);
        return false;
    }
    ssh_set_blocking(connection->session, 0);
    /* Compressed input could balloon. */
    return ssh_options_set(connection->session, SSH_OPTIONS_COMPRESSION_C_S, "none") == SSH_OK &&
           ssh_options_set(connection->session, SSH_OPTIONS_COMPRESSION_S_C, "none") == SSH_OK;
}

static void serve(int fd, struct client *client, void *bind)
{
    struct ssh_connection *connection = calloc(1, sizeof *connection);

    if (!connection) {
        close(fd);
        client_free(client);
        return;
    }
    connection->client = client;
    client->dismissed = on_dismissed;
    client->owner = connection;
    if (set_up(connection, bind, fd))
        run(connection, false);
    else
        destroy(connection);
}

static bool load(struct credentials *credentials, const struct config *config,
                 const struct listener_config *listener, char error[static FRONT_END_ERROR_SIZE])
{
    const bool no = false;
    ssh_key key = keys_load_ssh(config, listener, credentials->fingerprint, error);
    ssh_bind bind = key ? ssh_bind_new() : NULL;

    if (!key)
        return false;
    snprintf(error, FRONT_END_ERROR_SIZE, "libssh cannot use the host key");
    if (!bind || ssh_bind_options_set(bind, SSH_BIND_OPTIONS_IMPORT_KEY, key) != SSH_OK) {
        ssh_key_free(key);
        ssh_bind_free(bind);
        return false;
    }
    credentials->keys = bind;
    return ssh_bind_options_set(bind, SSH_BIND_OPTIONS_PROCESS_CONFIG, &no) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_BANNER, "termgate") == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_KEY_EXCHANGE, KEY_EXCHANGES) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_CIPHERS_C_S, CIPHERS) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_CIPHERS_S_C, CIPHERS) == SSH_OK;
}

static void unload(void *bind)
{
    ssh_bind_free(bind);
}

/* A server may send lines of text before its version (RFC 4253, 4.2). */
const struct front_end ssh_front_end = {
    .load = load, .unload = unload, .serve = serve, .refusal = front_end_refuse_in_text};
