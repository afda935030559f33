/*
 * One connection from a client, whatever it speaks: where it came from, who it has proved to be,
 * and how long it may stay. Its front end owns it, and everyone else ends it by client_dismiss().
 */
#pragma once

#include "gateway/config/config.h"
#include "gateway/log/log.h"
#include "gateway/login/address_record.h"

enum {
    SENTENCE_SIZE = 160,
    CLIENT_NAME_SIZE = 3 * CONFIG_NAME_SIZE, /* USER+HOST/NAME */
    PENDING_MAX = 512,                       /* connections that have not logged in */
    PENDING_PER_ADDRESS_MAX = 32,
    UNSEATED_SPARE = 256, /* logged-in connections beyond the `sessions` limit */
};

#define ACCESS_WITHDRAWN "Your access has been withdrawn."
#define OUT_OF_MEMORY "The gateway is out of memory. Try again later."

/* What a client is told as it goes. */
struct farewell {
    char sentence[SENTENCE_SIZE]; /* may be empty */
    bool failed;                  /* for the exit status of an ssh client */
};

struct session;

/* What a client needs from the session that it is in. */
struct client_session_ops {
    /* The client has been dismissed. */
    void (*close)(struct session *session, const char *why);
    /* Whether work is under way that keeps its user from being idle. */
    bool (*is_busy)(const struct session *session);
};

struct client {
    struct config *config; /* the latest; keeps `user` alive */
    const struct listener_config *listener;
    const struct user_config *user; /* NULL before login, and on a listener without one */
    bool admitted;
    bool runs_command;             /* it runs a command, and will have no session of its own */
    char name[CLIENT_NAME_SIZE];   /* the user that it claims or has proved to be */
    char target[CLIENT_NAME_SIZE]; /* HOST or HOST/NAME, if it asked for one */
    const char *link_target;       /* for a claim that names none; kept by the front end, or NULL */
    char address[ADDRESS_TEXT_SIZE];
    struct log_subject subject;
    struct session *session; /* kept up by the session, as are its operations */
    const struct client_session_ops *session_ops;
    uint64_t arrived_ms, active_ms;

    /* Set by the front end. It says the farewell, closes, and calls client_free(). From the loop.
     */
    void (*dismissed)(void *owner, const struct farewell *farewell);
    void *owner;

    /* private */
    struct list link;
    struct config *listener_owner; /* an older one, if a reload has removed the listener */
    struct address_record *address_record;
    struct timer *timer;
    struct password_check *check;
    void (*checked)(void *owner, bool admitted);
    void *check_owner;
    unsigned failed_passwords;
    bool local, leaving;
    struct farewell farewell;
};

/* Copies the HOST of HOST or HOST/NAME, and returns the NAME or NULL. */
const char *target_split(const char *target, char host[static CLIENT_NAME_SIZE]);

/* In order of arrival. */
extern struct list clients;

/* NULL, with a sentence for the client in `refusal`. */
struct client *client_new(struct config *config, const struct listener_config *listener,
                          const union address *peer, const char **refusal);
void client_free(struct client *client);

/* Ends the login's deadline. Past a limit, it dismisses the client instead and returns false. */
bool client_admit(struct client *client, const struct user_config *user);

/* The user has typed something. */
void client_touch(struct client *client);

/* Closes the client's session now, and its connection soon. Only the first call counts. */
void client_dismiss(struct client *client, bool failed, const char *format, ...) PRINTF_LIKE(3, 4);

/* Gives a client whose session went to another a number of its own again. */
void client_renumber(struct client *client);

/* Moves every client to a new configuration, and dismisses those who have no place in it. */
void clients_configure(struct config *config);
