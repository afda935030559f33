/*
 * The hosts of the running gateway, with their terminal tables.
 *
 * A host outlives a reload that keeps its name and type, and so does each of its terminals. One
 * that a reload takes out of the table is retired: it is given to nobody, and goes when it is free.
 */
#pragma once

#include "gateway/config/config.h"
#include "gateway/log/trace.h"

enum host_state {
    HOST_UNTRIED, /* dialled for each user, and no user has come yet */
    HOST_UP,
    HOST_DOWN,
};

/* One place at a host or, for a ROW_SHARED row, any number of them. */
struct terminal {
    struct list link;
    struct host *host;
    struct config *config; /* keeps `row` alive */
    const struct row_config *row;
    unsigned number;              /* of a ROW_NUMBERED row */
    char label[CONFIG_NAME_SIZE]; /* what the host calls it, such as "0700"; empty if it picks */
    unsigned occupants;           /* sessions, and holds by the driver */
    bool blocked, retired;
    struct fault *fault; /* what keeps it from every new user until `unblock`, or NULL */
};

/* What `status` and the metrics report. A driver keeps those that apply to it. */
struct host_counters {
    uint64_t sessions_begun;
    uint64_t bytes_to_users, bytes_from_users;
    uint64_t errors, retries, rejects;
    size_t ring_used, ring_size;
};

struct host {
    struct list link;
    struct config *whole; /* keeps `config` alive */
    const struct host_config *config;
    const struct host_driver *driver;
    struct list terminals;
    struct list sessions;
    struct list watchers;
    struct trace trace;
    unsigned session_count;
    unsigned session_limit; /* set by the driver; 0 for none */
    enum host_state state;
    bool blocked;
    struct host_counters counters;
    void *shared; /* the driver's */

    /* private */
    unsigned logouts;
    struct timer *stop_timer;
    bool withdrawn;
};

/* In the order of the file. */
extern struct list hosts;

/* Starts, changes and stops hosts to match `config`. False if one could not start; it is logged. */
bool hosts_configure(struct config *config);

/* Closes every session, and stops each host once its logouts have run. */
void hosts_stop(void);

/* Calls `done` when no host is left, which may be at once. */
void hosts_when_stopped(void (*done)(void));

/*
 * Around a logout that outlasts its session. A host that is withdrawn, or a gateway that stops,
 * waits for it, so it must end by a deadline of its own.
 */
void host_logout_began(struct host *host);
void host_logout_ended(struct host *host);

struct host *host_find(const char *name);
struct terminal *host_find_terminal(const struct host *host, unsigned number);

/* Logs a change. */
void host_set_state(struct host *host, enum host_state state, const char *detail);
const char *host_state_name(const struct host *host);

/* Blocks the terminals called `name` or labelled so, or with NULL the host. False if none is. */
bool host_block(struct host *host, const char *name, bool blocked);

/* With NULL: whether it is in the pool. */
bool terminal_is_named(const struct terminal *terminal, const char *name);

bool terminal_is_free(const struct terminal *terminal);
/* By the operator, which also holds the sessions that are there. */
bool terminal_is_held(const struct terminal *terminal);
/* By the operator, or by a fault. */
bool terminal_is_blocked(const struct terminal *terminal);

/*
 * Blocks a terminal that may still be logged in, across restarts too, until `unblock`, which the
 * driver learns of by `block_changed`. `why` goes to the log and `status`.
 */
void terminal_fault(struct terminal *terminal, const char *why);

/* Keeps a terminal from the next user, as a session does, until it is vacated as often. */
void terminal_occupy(struct terminal *terminal);
void terminal_vacate(struct terminal *terminal);
