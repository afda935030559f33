/*
 * One connection from a client, whatever it speaks: where it came from, who it has proved to be,
 * and how long it may stay. Its front end owns it, and everyone else ends it by client_dismiss().
 */
#pragma once

#include "gateway/config/config.h"
#include "gateway/log/log.h"
#include "gateway/login/address_record.h"
#include "gateway/net/certificate.h"

enum {
    SENTENCE_SIZE = 400,
    CLIENT_NAME_SIZE = 3 * CONFIG_NAME_SIZE, /* USER+HOST/NAME */
    PENDING_MAX = 512,                       /* connections that have not logged in */
    PENDING_PER_ADDRESS_MAX = 32,
    WALL_MAX = 400,       /* bytes of the operator's message */
    UNSEATED_SPARE = 256, /* logged-in connections beyond the `sessions` limit */
};

#define ACCESS_WITHDRAWN "Your access has been withdrawn."
#define GATEWAY_FULL "The gateway is full. Try again later."
#define OUT_OF_MEMORY "The gateway is out of memory. Try again later."

/* What a client is told as it goes. */
struct farewell {
    char sentence[SENTENCE_SIZE]; /* may be empty */
    bool failed;                  /* for the exit status of an ssh client */
    bool final;                   /* its connection ends too, whatever else that carries */
};

/* How a client has shown who it is. It is looked at again after each reload. */
enum proof { PROOF_NONE, PROOF_KEY, PROOF_PASSWORD, PROOF_CERTIFICATE, PROOF_HEADER };

struct session;
struct viewer;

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
    enum proof proof;
    uint64_t person; /* tells those of a `shared` user apart, across restarts too; otherwise 0 */
    bool admitted;
    bool parked; /* its connection has dropped, and its front end waits for it to come back */
    bool listener_closed;          /* a reload has removed it, and `listener` is how it last was */
    bool runs_command;             /* it runs a command, and will have no session of its own */
    char name[CLIENT_NAME_SIZE];   /* the user that it claims or has proved to be */
    char target[CLIENT_NAME_SIZE]; /* HOST or HOST/NAME, if it asked for one */
    const char *link_target;       /* for a claim that names none; kept by the front end, or NULL */
    const char *page_url; /* where its browser has the page; kept by the front end, or NULL */
    char address[ADDRESS_TEXT_SIZE];
    struct log_subject subject;
    struct session *session; /* kept up by the session, as are its operations */
    const struct client_session_ops *session_ops;
    uint64_t commanded;     /* the number of the session that its command acts on, or 0 */
    struct viewer *watcher; /* while it watches; kept up by session/watch.c */
    uint64_t arrived_ms, active_ms;

    /* Optional, and set by its viewer: shows the operator's message, one line of printable UTF-8.
     */
    void (*tell)(void *teller, const char *message);
    void *teller;

    /* Set by the front end. From the loop, it says the farewell, and frees or recycles the client.
     */
    void (*dismissed)(void *owner, const struct farewell *farewell);
    void *owner;

    /* private */
    struct list link;
    struct config *listener_owner; /* an older one, if a reload has removed the listener */
    struct address_record *address_record;
    struct timer *timer;
    ssh_key key;            /* the one of `user` that it signed with */
    struct issuers issuers; /* of its certificate */
    uint64_t quiet_until_ms;
    struct password_check *check;
    void (*checked)(void *owner, bool admitted);
    void *check_owner;
    unsigned failed_passwords, refusals_unlogged;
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

/*
 * Another client of the same connection, logged in as `parent` is, with the same `target`. The
 * connection's first channel uses `parent` itself. The caller sets `dismissed`. NULL, with a
 * sentence, if the login no longer holds or a limit is reached.
 */
struct client *client_fork(const struct client *parent, const char **refusal);

/*
 * Makes a client whose viewer or command has been freed ready for the connection's next, even if
 * it has been dismissed. False if its farewell is final: it must then be freed.
 */
bool client_recycle(struct client *client);

/* Ends the login's deadline. Past a limit, it dismisses the client instead and returns false. */
bool client_admit(struct client *client, const struct user_config *user);

/* The user has typed something. */
void client_touch(struct client *client);

/* Closes the client's session now, and its connection soon. Only the first call counts. */
void client_dismiss(struct client *client, bool failed, const char *format, ...) PRINTF_LIKE(3, 4);

/* The same with a final farewell, which counts even for a client that is leaving. */
void client_expel(struct client *client, bool failed, const char *sentence);

/* Logs a warning that the client can cause at will. Past ten, one a second gets through. */
void client_log_refusal(struct client *client, const char *event, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Gives a client whose session went to another a number of its own again. */
void client_renumber(struct client *client);

/* For one whose listener has been removed: whether it could come back through `other`. */
bool client_could_use(const struct client *client, const struct listener_config *other);

/* Moves every client to a new configuration, and dismisses those who have no place in it. */
void clients_configure(struct config *config);
