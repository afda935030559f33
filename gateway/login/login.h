/* The ways in. Each one that succeeds admits the client, and each one that fails is logged. */
#pragma once

#include "gateway/login/client.h"
#include "gateway/net/stream.h"

enum { PASSWORD_TRIES = 3 };

struct login_counters {
    uint64_t succeeded, failed;
};

extern struct login_counters login_counters;

/* Notes whom the client claims to be: USER, USER+HOST or USER+HOST/NAME. */
void login_claim(struct client *client, const char *claim);

/* For a listener without login. `wish` counts only if it names a host; it may be NULL. */
bool login_anonymously(struct client *client, const char *wish);

/* For a client certificate that has been verified. Failure dismisses the client. */
bool login_by_tls(struct client *client, const struct stream *stream);

/* For the name that a trusted proxy has sent. Failure dismisses the client. */
bool login_by_header(struct client *client, const char *name);

/* The user's own copy of `key`, or NULL. Either may be NULL. */
ssh_key login_find_key(const struct user_config *user, ssh_key key);

/* Whether the key is one of the claimed user's. It proves nothing by itself. */
bool login_knows_key(const struct client *client, ssh_key key);

/* For a key that the client has signed with. */
bool login_by_key(struct client *client, ssh_key key);

/*
 * Checks the claimed user's password on the pool, when this address's turn comes. `done` is called
 * from the loop, unless the client is dismissed or freed first. The last try dismisses it.
 */
void login_by_password(struct client *client, const char *password,
                       void (*done)(void *owner, bool admitted), void *owner);
void login_cancel(struct client *client);

/* Logs and counts a failure that a front end has found by itself. */
void login_failed(struct client *client, const char *why);

/* The same for a wrong secret. The last try dismisses the client. */
void login_guessed_wrong(struct client *client, const char *why);
