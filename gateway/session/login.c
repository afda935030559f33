#include "gateway/session/login.h"

#include <stdio.h>

#include "gateway/session/password.h"

struct login_counters login_counters;

void login_claim(struct guest *guest, const char *claim)
{
    size_t len = strcspn(claim, "+");
    const char *target = claim[len] ? claim + len + 1 : guest->link_target;

    snprintf(guest->name, sizeof guest->name, "%.*s", (int)MIN_OF(len, sizeof guest->name), claim);
    snprintf(guest->target, sizeof guest->target, "%s", target ? target : "");
}

void login_failed(struct guest *guest, const char *why)
{
    login_counters.failed++;
    party_note_failure(guest->party);
    log_warning("login_failed", &guest->subject, "%s", why);
}

static bool succeed(struct guest *guest, const struct user_config *user, const char *how)
{
    if (!guest_admit(guest, user))
        return false;
    login_counters.succeeded++;
    log_info("login", &guest->subject, "by %s", how);
    return true;
}

bool login_anonymously(struct guest *guest, const char *wish)
{
    char host[GUEST_NAME_SIZE] = "";

    if (wish)
        target_split(wish, host);
    if (wish && config_find_host(guest->config, host))
        snprintf(guest->target, sizeof guest->target, "%s", wish);
    guest->name[0] = '\0';
    return guest_admit(guest, NULL);
}

bool login_by_certificate(struct guest *guest, const char *common_name)
{
    const struct user_config *user = config_find_user(guest->config, common_name);

    snprintf(guest->name, sizeof guest->name, "%s", common_name);
    if (user)
        return succeed(guest, user, "certificate");
    login_failed(guest, "the certificate names no user");
    guest_dismiss(guest, true, "This certificate does not belong to a user of the gateway.");
    return false;
}

bool login_knows_key(const struct guest *guest, ssh_key key)
{
    const struct user_config *user = config_find_user(guest->config, guest->name);

    for (size_t i = 0; user && key && i < user->ssh_key_count; i++)
        if (ssh_key_cmp(key, user->ssh_keys[i], SSH_KEY_CMP_PUBLIC) == 0)
            return true;
    return false;
}

bool login_by_key(struct guest *guest, ssh_key key)
{
    if (login_knows_key(guest, key))
        return succeed(guest, config_find_user(guest->config, guest->name), "key");
    login_failed(guest, "unknown key");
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
    struct guest *guest = owner;
    const struct user_config *user = config_find_user(guest->config, guest->name);

    /* Compared again, since it may have been a decoy, or have changed in a reload meanwhile. */
    bool right = matched_hash && user && user->password_hash &&
                 strcmp(matched_hash, user->password_hash) == 0;

    guest->check = NULL;
    if (right) {
        succeed(guest, user, "password");
    } else {
        login_failed(guest, "wrong password or unknown user");
        if (++guest->failed_passwords == PASSWORD_TRIES)
            guest_dismiss(guest, true, "Too many failed logins.");
    }
    guest->checked(guest->check_owner, guest->admitted);
}

void login_by_password(struct guest *guest, const char *password,
                       void (*done)(void *owner, bool admitted), void *owner)
{
    const struct user_config *user = config_find_user(guest->config, guest->name);
    const char *hash = user ? user->password_hash : NULL;

    if (guest->leaving)
        return;
    guest->checked = done;
    guest->check_owner = owner;
    guest->check = password_check(password, hash ? hash : decoy_hash(guest->config, guest->name),
                                  guest->party, on_checked, guest);
    if (!guest->check)
        guest_dismiss(guest, true, OUT_OF_MEMORY);
}

void login_cancel(struct guest *guest)
{
    password_cancel(guest->check);
    guest->check = NULL;
}
