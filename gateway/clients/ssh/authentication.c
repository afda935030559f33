#include "gateway/clients/ssh/authentication.h"

#include "gateway/login/login.h"

/* libssh has deprecated the readers of these messages, but has nothing else that can wait. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* An agent may offer many keys, each of them twice. */
enum { REQUESTS_MAX = 48 };

static void answer(struct ssh_authentication *authentication, ssh_message message, bool admitted)
{
    if (admitted) {
        ssh_message_auth_reply_success(message, 0);
    } else if (!authentication->client->leaving) {
        ssh_message_auth_set_methods(message, SSH_AUTH_METHOD_PUBLICKEY | SSH_AUTH_METHOD_PASSWORD);
        ssh_message_reply_default(message);
    }
    ssh_message_free(message);
}

static void on_checked(void *owner, bool admitted)
{
    struct ssh_authentication *authentication = owner;

    answer(authentication, authentication->checking, admitted);
    authentication->checking = NULL;
    ssh_transport_wake(authentication->transport);
}

static void on_key(struct ssh_authentication *authentication, ssh_message message)
{
    ssh_key key = ssh_message_auth_pubkey(message);
    enum ssh_publickey_state_e state = ssh_message_auth_publickey_state(message);

    if (state == SSH_PUBLICKEY_STATE_VALID) {
        answer(authentication, message, login_by_key(authentication->client, key));
    } else if (state != SSH_PUBLICKEY_STATE_NONE) {
        login_failed(authentication->client, "bad signature");
        answer(authentication, message, false);
    } else if (login_knows_key(authentication->client, key)) {
        ssh_message_auth_reply_pk_ok_simple(message);
        ssh_message_free(message);
    } else {
        authentication->offered_unknown_key = true;
        answer(authentication, message, false);
    }
}

static void on_request(struct ssh_authentication *authentication, ssh_message message)
{
    struct client *client = authentication->client;
    const char *claim = ssh_message_auth_user(message);
    int method = ssh_message_subtype(message);

    if (!client->listener->login) {
        answer(authentication, message, login_anonymously(client, claim));
        return;
    }
    login_claim(client, claim ? claim : "");
    if (method == SSH_AUTH_METHOD_PUBLICKEY) {
        on_key(authentication, message);
    } else if (method == SSH_AUTH_METHOD_PASSWORD && ssh_message_auth_password(message)) {
        authentication->checking = message;
        login_by_password(client, ssh_message_auth_password(message), on_checked, authentication);
    } else {
        answer(authentication, message, false);
    }
}

bool ssh_authentication_step(struct ssh_authentication *authentication)
{
    struct client *client = authentication->client;
    ssh_message message;

    while (!authentication->checking && !client->admitted && !client->leaving &&
           (message = ssh_message_get(authentication->transport->session))) {
        if (++authentication->requests > REQUESTS_MAX)
            client_dismiss(client, true, "Too many login requests.");
        if (ssh_message_type(message) == SSH_REQUEST_AUTH) {
            on_request(authentication, message);
            continue;
        }
        ssh_message_reply_default(message);
        ssh_message_free(message);
    }
    return client->admitted && !client->leaving;
}

/* Agents offer keys that were never meant for us, so these count only if nothing else worked. */
void ssh_authentication_end(struct ssh_authentication *authentication)
{
    if (authentication->offered_unknown_key && !authentication->client->admitted &&
        authentication->client->failed_passwords == 0)
        login_failed(authentication->client, "unknown key");
    authentication->offered_unknown_key = false;
    ssh_message_free(authentication->checking);
    authentication->checking = NULL;
}
