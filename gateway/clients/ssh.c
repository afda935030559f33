/* The ssh front end: a connection from its key exchange to its goodbye. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/keys.h"
#include "gateway/clients/ssh_client.h"
#include "gateway/net/parting.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"

/* Only curves: group exchange reads a file, and finite-field groups hold the loop for milliseconds.
 */
#define KEY_EXCHANGES "curve25519-sha256,curve25519-sha256@libssh.org,ecdh-sha2-nistp256"
#define CIPHERS                                                                                    \
    "aes128-gcm@openssh.com,aes256-gcm@openssh.com,chacha20-poly1305@openssh.com,aes128-ctr,"      \
    "aes256-ctr"

enum { STEPS_PER_WAKE = 8, GOODBYE_PATIENCE_MS = 3000 };

static void end_visit(struct ssh_client *client, const struct farewell *farewell)
{
    if (!client->guest)
        return;
    ssh_channel_end(client, farewell);
    ssh_login_end(client);
    guest_free(client->guest);
    client->guest = NULL;
}

static void destroy(struct ssh_client *client)
{
    end_visit(client, NULL);
    if (client->event) {
        ssh_event_remove_session(client->event, client->session);
        ssh_event_free(client->event);
    }
    ssh_free(client->session);
    if (client->watch)
        part_with(watch_release(client->watch));
    timer_free(client->timer);
    buf_clear(&client->inbox);
    buf_clear(&client->outbox);
    buf_clear(&client->messages);
    free(client);
}

static bool is_dead(const struct ssh_client *client)
{
    return client->broken || client->peer_closed ||
           ssh_get_status(client->session) & (SSH_CLOSED | SSH_CLOSED_ERROR);
}

void ssh_client_wake(struct ssh_client *client)
{
    if (!client->awake && client->guest)
        timer_start(client->timer, 0);
}

static void exchange_keys(struct ssh_client *client)
{
    int result = ssh_handle_key_exchange(client->session);

    client->keyed = result == SSH_OK;
    if (result == SSH_ERROR) {
        log_info("connection_failed", &client->guest->subject, "%s",
                 ssh_get_error(client->session));
        client->broken = true;
    } else if (client->keyed) {
        client->event = ssh_event_new();
        client->broken =
            !client->event || ssh_event_add_session(client->event, client->session) != SSH_OK;
    }
}

static void step(struct ssh_client *client)
{
    if (!client->keyed)
        exchange_keys(client);
    if (!client->keyed || client->broken)
        return;
    if (!client->guest) {
        ssh_channel_say_goodbye(client);
        return;
    }
    if (!client->logged_in)
        ssh_login_step(client);

    /* What is left over waits for the next turn of the loop, so that others get theirs. */
    int steps = 0;
    while (client->logged_in && !is_dead(client) && ssh_channel_step(client)) {
        if (++steps == STEPS_PER_WAKE) {
            timer_start(client->timer, 1);
            break;
        }
    }
}

/* Nothing is read while answers pile up unsent, or while a password is being hashed. */
static unsigned wanted_events(const struct ssh_client *client)
{
    if (ssh_client_socket_full(client))
        return WATCH_WRITE;
    if (!client->guest || (!client->checking && ssh_channel_wants_input(client)))
        return WATCH_READ;
    return WATCH_HANG_UP;
}

static void run(struct ssh_client *client, bool socket_ready)
{
    client->awake = true;
    if (socket_ready && client->event && ssh_event_dopoll(client->event, 0) == SSH_ERROR)
        client->broken = true;
    step(client);
    client->awake = false;
    if (is_dead(client))
        destroy(client);
    else
        watch_for(client->watch, wanted_events(client));
}

static void on_ready(void *owner, unsigned events)
{
    if (events == WATCH_HANG_UP)
        destroy(owner);
    else
        run(owner, true);
}

/* On a bare hang-up, OpenSSH would drop the output that it holds, and yet exit with our status. */
static void disconnect(struct ssh_client *client, const char *reason)
{
    if (client->keyed && ssh_session_set_disconnect_message(client->session, reason) == SSH_OK) {
        if (client->guest)
            ssh_login_end(client);
        ssh_event_dopoll(client->event, 0);
        ssh_event_remove_session(client->event, client->session);
        ssh_disconnect(client->session);
    }
    destroy(client);
}

static void on_timer(void *owner)
{
    struct ssh_client *client = owner;

    if (client->guest)
        run(client, false);
    else
        disconnect(client, "The gateway could not wait for its output to be read.");
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct ssh_client *client = owner;

    if (!client->finished)
        client->exit_status = farewell->failed;
    if (!client->visitor && !client->errand) {
        disconnect(client, farewell->sentence);
        return;
    }
    end_visit(client, farewell);
    timer_start(client->timer, GOODBYE_PATIENCE_MS);
    run(client, false);
}

static bool set_up(struct ssh_client *client, ssh_bind bind, int fd)
{
    int copy = dup(fd);

    client->watch = watch_new(fd, on_ready, client);
    client->timer = timer_new(on_timer, client);
    client->session = ssh_new();
    if (copy < 0)
        return false;
    if (!client->watch || !client->timer || !client->session ||
        ssh_bind_accept_fd(bind, client->session, copy) != SSH_OK) {
        if (!client->session || ssh_get_fd(client->session) != copy)
            close(copy);
        return false;
    }
    ssh_set_blocking(client->session, 0);
    /* Compressed input could balloon. */
    return ssh_options_set(client->session, SSH_OPTIONS_COMPRESSION_C_S, "none") == SSH_OK &&
           ssh_options_set(client->session, SSH_OPTIONS_COMPRESSION_S_C, "none") == SSH_OK;
}

static void serve(int fd, struct guest *guest, void *bind)
{
    struct ssh_client *client = calloc(1, sizeof *client);

    if (!client) {
        close(fd);
        guest_free(guest);
        return;
    }
    client->guest = guest;
    guest->dismissed = on_dismissed;
    guest->owner = client;
    if (set_up(client, bind, fd))
        run(client, false);
    else
        destroy(client);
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
