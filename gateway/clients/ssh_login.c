/* SSH authentication. It goes by messages, since a callback could not wait for a hash. */
#include "gateway/clients/ssh_client.h"
#include "gateway/session/login.h"

/* libssh has deprecated the readers of these messages, but has nothing else that can wait. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* An agent may offer many keys, each of them twice. */
enum { REQUESTS_MAX = 48 };

static void answer(struct ssh_client *client, ssh_message message, bool admitted)
{
    if (admitted) {
        ssh_message_auth_reply_success(message, 0);
    } else if (!client->guest->leaving) {
        ssh_message_auth_set_methods(message, SSH_AUTH_METHOD_PUBLICKEY | SSH_AUTH_METHOD_PASSWORD);
        ssh_message_reply_default(message);
    }
    ssh_message_free(message);
}

static void on_checked(void *owner, bool admitted)
{
    struct ssh_client *client = owner;

    answer(client, client->checking, admitted);
    client->checking = NULL;
    ssh_client_wake(client);
}

static void on_key(struct ssh_client *client, ssh_message message)
{
    ssh_key key = ssh_message_auth_pubkey(message);
    enum ssh_publickey_state_e state = ssh_message_auth_publickey_state(message);

    if (state == SSH_PUBLICKEY_STATE_VALID) {
        answer(client, message, login_by_key(client->guest, key));
    } else if (state != SSH_PUBLICKEY_STATE_NONE) {
        login_failed(client->guest, "bad signature");
        answer(client, message, false);
    } else if (login_knows_key(client->guest, key)) {
        ssh_message_auth_reply_pk_ok_simple(message);
        ssh_message_free(message);
    } else {
        client->offered_unknown_key = true;
        answer(client, message, false);
    }
}

static void on_authentication(struct ssh_client *client, ssh_message message)
{
    struct guest *guest = client->guest;
    const char *claim = ssh_message_auth_user(message);
    int method = ssh_message_subtype(message);

    if (!guest->listener->login) {
        answer(client, message, login_anonymously(guest, claim));
        return;
    }
    login_claim(guest, claim ? claim : "");
    if (method == SSH_AUTH_METHOD_PUBLICKEY) {
        on_key(client, message);
    } else if (method == SSH_AUTH_METHOD_PASSWORD && ssh_message_auth_password(message)) {
        client->checking = message;
        login_by_password(guest, ssh_message_auth_password(message), on_checked, client);
    } else {
        answer(client, message, false);
    }
}

void ssh_login_step(struct ssh_client *client)
{
    struct guest *guest = client->guest;
    ssh_message message;

    while (!client->checking && !guest->leaving && (message = ssh_message_get(client->session))) {
        if (++client->requests > REQUESTS_MAX)
            guest_dismiss(guest, true, "Too many login requests.");
        if (!guest->admitted && ssh_message_type(message) == SSH_REQUEST_AUTH) {
            on_authentication(client, message);
            continue;
        }
        if (!guest->admitted || ssh_channel_on_request(client->session, message, client) != 0)
            ssh_message_reply_default(message);
        ssh_message_free(message);
    }
    /* The queue is empty. From here on a callback answers, which saves a poll on each wake. */
    if (guest->admitted && !guest->leaving) {
        ssh_set_message_callback(client->session, ssh_channel_on_request, client);
        client->logged_in = true;
    }
}

/* Agents offer keys that were never meant for us, so these count only if nothing else worked. */
void ssh_login_end(struct ssh_client *client)
{
    if (client->offered_unknown_key && !client->guest->admitted &&
        client->guest->failed_passwords == 0)
        login_failed(client->guest, "unknown key");
    client->offered_unknown_key = false;
    ssh_message_free(client->checking);
    client->checking = NULL;
}
