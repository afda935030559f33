/* One user's use of one terminal of a host, as the host's driver sees it. */
#pragma once

#include "gateway/login/client.h"
#include "gateway/net/stream.h"
#include "gateway/session/host.h"
#include "protocols/telnet/record.h"

enum { SESSION_WRITE_MAX = 64 * 1024 };

struct window {
    unsigned columns, rows;
};

/* How a driver wants what is typed. */
enum session_input {
    SESSION_KEYS,
    SESSION_BYTES,  /* as they came, but Ctrl+G opens the gateway's menu */
    SESSION_BINARY, /* as they came; the gateway also adds nothing to the output */
};

struct session {
    struct host *host;
    struct terminal *terminal;
    const struct host_config *config; /* as it was when the session began */
    struct window picture; /* the window that a full-screen driver would like; else zeros */
    struct window window;
    const struct device *device; /* of a viewer that is a 3270 itself; otherwise NULL */
    struct log_subject subject;
    enum session_input input; /* the driver sets it when it opens */
    void *link;               /* the driver's */
    bool ending;              /* what is written now is the last */

    /* The rest belongs to the session layer. */
    struct list in_host;
    struct config *whole;
    struct viewer *viewer; /* NULL while detached */
    struct timer *timer;   /* for the host's silence, for lingering, or for the end */
    struct recording *recording;
    uint64_t began_ms, used_ms;
    bool connected, blocked, awaited, last_write;
    char user[CONFIG_NAME_SIZE]; /* empty for an anonymous viewer */
    char address[ADDRESS_TEXT_SIZE];
    char sentence[SENTENCE_SIZE]; /* why it ends, or else a notice that has yet to be shown */
};

/* Whether the user is looking, and has read all that was written. If not, `writable` will come. */
bool session_can_write(const struct session *session);

/* Only while session_can_write(), and at most SESSION_WRITE_MAX bytes. */
void session_write(struct session *session, struct span bytes);

/* The same for the echo of a line that the gateway edits. It may be a password: never recorded. */
void session_echo(struct session *session, struct span bytes);

/* The same for a relay. */
void session_write_record(struct session *session, const struct record *record);

/* Shows one sentence from the gateway, now or when the user next looks. The latest one wins. */
void session_notice(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* The driver has room again for the input that it turned down. */
void session_want_input(struct session *session);

/* A command is at work on the session, which is thus neither idle nor forsaken. */
void session_touch(struct session *session);
/* The same for as long as a command waits for the host, which its own timeout must bound. */
void session_await(struct session *session, bool awaited);

/* The host has answered. */
void session_connected(struct session *session);

/*
 * Ends the session, with one plain sentence for the user. The driver gets a last `writable` and
 * then `close`, both after this has returned. Only the first reason counts.
 */
void session_end(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* Detaches at the user's wish, and ends the connection. False, and nothing, if it cannot linger. */
bool session_leave(struct session *session);

/* session_end() in the words that fit the end of the session's own connection to its host. */
void session_end_of_stream(struct session *session, enum stream_end end, const char *detail);
