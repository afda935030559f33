/*
 * One connection from a client, whatever it speaks: where it came from, who it has proved to be,
 * and how long it may stay. Its front end owns it, and everyone else ends it by guest_dismiss().
 */
#pragma once

#include "gateway/admin/log.h"
#include "gateway/session/party.h"
#include "gateway/session/session.h"

enum {
    GUEST_NAME_SIZE = 3 * CONFIG_NAME_SIZE, /* USER+HOST/NAME */
    PENDING_MAX = 512,                      /* connections that have not logged in */
    PENDING_PER_ADDRESS_MAX = 32,
    UNSEATED_SPARE = 256, /* logged-in connections beyond the `sessions` limit */
};

#define ACCESS_WITHDRAWN "Your access has been withdrawn."
#define OUT_OF_MEMORY "The gateway is out of memory. Try again later."

/* What a guest is told as it goes. */
struct farewell {
    char sentence[SENTENCE_SIZE]; /* may be empty */
    bool failed;                  /* for the exit status of an ssh client */
};

struct guest {
    struct config *config; /* the latest; keeps `user` alive */
    const struct listener_config *listener;
    const struct user_config *user; /* NULL before login, and on a listener without one */
    bool admitted;
    bool on_errand;               /* it runs a command, and will have no session of its own */
    char name[GUEST_NAME_SIZE];   /* the user that it claims or has proved to be */
    char target[GUEST_NAME_SIZE]; /* HOST or HOST/NAME, if it asked for one */
    const char *link_target;      /* for a claim that names none; kept by the front end, or NULL */
    char address[ADDRESS_TEXT_SIZE];
    struct log_subject subject;
    struct session *session; /* kept up by the session */
    uint64_t arrived_ms, active_ms;

    /* Set by the front end. It says the farewell, closes, and calls guest_free(). From the loop. */
    void (*dismissed)(void *owner, const struct farewell *farewell);
    void *owner;

    /* private */
    struct list link;
    struct config *listener_owner; /* an older one, if a reload has removed the listener */
    struct party *party;
    struct timer *timer;
    struct password_check *check;
    void (*checked)(void *owner, bool admitted);
    void *check_owner;
    unsigned failed_passwords;
    bool local, leaving;
    struct farewell farewell;
};

/* Copies the HOST of HOST or HOST/NAME, and returns the NAME or NULL. */
const char *target_split(const char *target, char host[static GUEST_NAME_SIZE]);

/* In order of arrival. */
extern struct list guests;

/* NULL, with a sentence for the client in `refusal`. */
struct guest *guest_new(struct config *config, const struct listener_config *listener,
                        const union address *peer, const char **refusal);
void guest_free(struct guest *guest);

/* Ends the login's deadline. Past a limit, it dismisses the guest instead and returns false. */
bool guest_admit(struct guest *guest, const struct user_config *user);

/* The user has typed something. */
void guest_touch(struct guest *guest);

/* Closes the guest's session now, and its connection soon. Only the first call counts. */
void guest_dismiss(struct guest *guest, bool failed, const char *format, ...) PRINTF_LIKE(3, 4);

/* Gives a guest whose session went to another a number of its own again. */
void guest_renumber(struct guest *guest);

/* Moves every guest to a new configuration, and dismisses those who have no place in it. */
void guests_configure(struct config *config);
