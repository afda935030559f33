/* SSH authentication. It goes by messages, since a callback could not wait for a hash. */
#include "gateway/login/login.h"
#include "gateway/clients/ssh/internal.h"

/* libssh has deprecated the readers of these messages, but has nothing else that can wait. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* An agent may offer many keys, each of them twice. */
enum { REQUESTS_MAX = 48 };

static void answer(struct ssh_connection *connection, ssh_message message, bool admitted)
{
    if (admitted) {
        ssh_message_auth_reply_success(message, 0);
    } else if (!connection->client->leaving) {
        ssh_message_auth_set_methods(message, SSH_AUTH_METHOD_PUBLICKEY | SSH_AUTH_METHOD_PASSWORD);
        ssh_message_reply_default(message);
    }
    ssh_message_free(message);
}

static void on_checked(void *owner, bool admitted)
{
    struct ssh_connection *connection = owner;

    answer(connection, connection->checking, admitted);
    connection->checking = NULL;
    ssh_connection_wake(connection);
}

static void on_key(struct ssh_connection *connection, ssh_message message)
{
    ssh_key key = ssh_message_auth_pubkey(message);
    enum ssh_publickey_state_e state = ssh_message_auth_publickey_state(message);

    if (state == SSH_PUBLICKEY_STATE_VALID) {
        answer(connection, message, login_by_key(connection->client, key));
    } else if (state != SSH_PUBLICKEY_STATE_NONE) {
        login_failed(connection->client, "bad signature");
        answer(connection, message, false);
    } else if (login_knows_key(connection->client, key)) {
        ssh_message_auth_reply_pk_ok_simple(message);
        ssh_message_free(message);
    } else {
        connection->offered_unknown_key = true;
        answer(connection, message, false);
    }
}

static void on_authentication(struct ssh_connection *connection, ssh_message message)
{
    struct client *client = connection->client;
    const char *claim = ssh_message_auth_user(message);
    int method = ssh_message_subtype(message);

    if (!client->listener->login) {
        answer(connection, message, login_anonymously(client, claim));
        return;
    }
    login_claim(client, claim ? claim : "");
    if (method == SSH_AUTH_METHOD_PUBLICKEY) {
        on_key(connection, message);
    } else if (method == SSH_AUTH_METHOD_PASSWORD && ssh_message_auth_password(message)) {
        connection->checking = message;
        login_by_password(client, ssh_message_auth_password(message), on_checked, connection);
    } else {
        answer(connection, message, false);
    }
}

void ssh_login_step(struct ssh_connection *connection)
{
    struct client *client = connection->client;
    ssh_message message;

    while (!connection->checking && !client->leaving &&
           (message = ssh_message_get(connection->session))) {
        if (++connection->requests > REQUESTS_MAX)
            client_dismiss(client, true, "Too many login requests.");
        if (!client->admitted && ssh_message_type(message) == SSH_REQUEST_AUTH) {
            on_authentication(connection, message);
            continue;
        }
        if (!client->admitted ||
            ssh_channel_on_request(connection->session, message, connection) != 0)
            ssh_message_reply_default(message);
        ssh_message_free(message);
    }
    /* The queue is empty. From here on a callback answers, which saves a poll on each wake. */
    if (client->admitted && !client->leaving) {
        ssh_set_message_callback(connection->session, ssh_channel_on_request, connection);
        connection->logged_in = true;
    }
}

/* Agents offer keys that were never meant for us, so these count only if nothing else worked. */
void ssh_login_end(struct ssh_connection *connection)
{
    if (connection->offered_unknown_key && !connection->client->admitted &&
        connection->client->failed_passwords == 0)
        login_failed(connection->client, "unknown key");
    connection->offered_unknown_key = false;
    ssh_message_free(connection->checking);
    connection->checking = NULL;
}
