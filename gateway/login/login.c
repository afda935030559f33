#include "gateway/login/login.h"

#include <stdio.h>

#include "gateway/login/password.h"

struct login_counters login_counters;

void login_claim(struct client *client, const char *claim)
{
    size_t len = strcspn(claim, "+");
    const char *target = claim[len] ? claim + len + 1 : client->link_target;

    snprintf(client->name, sizeof client->name, "%.*s", (int)MIN_OF(len, sizeof client->name),
             claim);
    snprintf(client->target, sizeof client->target, "%s", target ? target : "");
}

void login_failed(struct client *client, const char *why)
{
    login_counters.failed++;
    address_record_note_failure(client->address_record);
    log_warning("login_failed", &client->subject, "%s", why);
}

void login_guessed_wrong(struct client *client, const char *why)
{
    login_failed(client, why);
    if (++client->failed_passwords >= PASSWORD_TRIES)
        client_expel(client, true, "Too many failed logins.");
}

static bool succeed(struct client *client, const struct user_config *user, enum proof proof)
{
    static const char *const NAMES[] = {[PROOF_KEY] = "key",
                                        [PROOF_PASSWORD] = "password",
                                        [PROOF_CERTIFICATE] = "certificate",
                                        [PROOF_HEADER] = "header"};

    if (!client_admit(client, user))
        return false;
    client->proof = proof;
    client->failed_passwords = 0;
    login_counters.succeeded++;
    log_info("login", &client->subject, "by %s", NAMES[proof]);
    return true;
}

bool login_anonymously(struct client *client, const char *wish)
{
    char host[CLIENT_NAME_SIZE] = "";

    if (wish)
        target_split(wish, host);
    if (wish && config_find_host(client->config, host))
        snprintf(client->target, sizeof client->target, "%s", wish);
    client->name[0] = '\0';
    return client_admit(client, NULL);
}

static bool login_by_certificate(struct client *client, const char *common_name)
{
    const struct user_config *user = config_find_user(client->config, common_name);

    snprintf(client->name, sizeof client->name, "%s", common_name);
    if (user)
        return succeed(client, user, PROOF_CERTIFICATE);
    login_failed(client, "the certificate names no user");
    client_dismiss(client, true, "This certificate does not belong to a user of the gateway.");
    return false;
}

/* The handshake may date from before a reload, so its authority is looked at again. */
bool login_by_tls(struct client *client, const struct stream *stream)
{
    char name[CLIENT_NAME_SIZE] = "";

    stream_peer_name(stream, name, sizeof name);
    client->issuers = stream_peer_issuers(stream);
    if (issuers_are_trusted(&client->issuers, &client->listener->authorities))
        return login_by_certificate(client, name);
    login_failed(client, "the certificate's authority is no longer trusted");
    client_dismiss(client, true, ACCESS_WITHDRAWN);
    return false;
}

bool login_by_header(struct client *client, const char *name)
{
    const struct user_config *user = config_find_user(client->config, name);

    snprintf(client->name, sizeof client->name, "%s", name);
    if (user)
        return succeed(client, user, PROOF_HEADER);
    login_failed(client, "the proxy's header names no user");
    client_dismiss(client, true, "You are signed in, but not as a user of this gateway.");
    return false;
}

ssh_key login_find_key(const struct user_config *user, ssh_key key)
{
    for (size_t i = 0; user && key && i < user->ssh_key_count; i++)
        if (ssh_key_cmp(key, user->ssh_keys[i], SSH_KEY_CMP_PUBLIC) == 0)
            return user->ssh_keys[i];
    return NULL;
}

bool login_knows_key(const struct client *client, ssh_key key)
{
    return login_find_key(config_find_user(client->config, client->name), key) != NULL;
}

bool login_by_key(struct client *client, ssh_key key)
{
    const struct user_config *user = config_find_user(client->config, client->name);

    client->key = login_find_key(user, key);
    if (client->key)
        return succeed(client, user, PROOF_KEY);
    login_failed(client, "unknown key");
    return false;
}

/* Some real user's hash, and always the same one for a name, so that a stranger costs as much. */
static const char *decoy_hash(const struct config *config, const char *name)
{
    size_t start = 0;

    while (*name)
        start = start * 31 + (unsigned char)*name++;
    for (size_t i = 0; i < config->user_count; i++) {
        const char *hash = config->users[(start + i) % config->user_count].password_hash;

        if (hash)
            return hash;
    }
    return "$y$j9T$no.such.user.exists.";
}

static void on_checked(void *owner, const char *matched_hash)
{
    struct client *client = owner;
    const struct user_config *user = config_find_user(client->config, client->name);

    /* Compared again, since it may have been a decoy, or have changed in a reload meanwhile. */
    bool right = matched_hash && user && user->password_hash &&
                 strcmp(matched_hash, user->password_hash) == 0;

    client->check = NULL;
    if (right)
        succeed(client, user, PROOF_PASSWORD);
    else
        login_guessed_wrong(client, "wrong password or unknown user");
    client->checked(client->check_owner, client->admitted);
}

void login_by_password(struct client *client, const char *password,
                       void (*done)(void *owner, bool admitted), void *owner)
{
    const struct user_config *user = config_find_user(client->config, client->name);
    const char *hash = user ? user->password_hash : NULL;

    if (client->leaving)
        return;
    client->checked = done;
    client->check_owner = owner;
    client->check = password_check(password, hash ? hash : decoy_hash(client->config, client->name),
                                   client->address_record, on_checked, client);
    if (!client->check)
        client_dismiss(client, true, OUT_OF_MEMORY);
}

void login_cancel(struct client *client)
{
    password_cancel(client->check);
    client->check = NULL;
}
