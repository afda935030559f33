/* One user's use of one terminal of a host, as the host's driver sees it. */
#pragma once

#include "gateway/admin/log.h"
#include "gateway/net/stream.h"
#include "gateway/session/host.h"

enum { SESSION_WRITE_MAX = 64 * 1024 };

struct window {
    unsigned columns, rows;
};

struct session {
    struct host *host;
    struct terminal *terminal;
    const struct host_config *config; /* as it was when the session began */
    struct window window;
    struct log_subject subject;
    void *link; /* the driver's */
};

/* Whether the user is looking, and has read all that was written. If not, `writable` will come. */
bool session_can_write(const struct session *session);

/* Only while session_can_write(), and at most SESSION_WRITE_MAX bytes. */
void session_write(struct session *session, struct span bytes);

/* The driver has room again for the input that it turned down. */
void session_want_input(struct session *session);

/* The host has answered. */
void session_connected(struct session *session);

/*
 * Ends the session, with one plain sentence for the user. The driver gets a last `writable` and
 * then `close`, both after this has returned. Only the first reason counts.
 */
void session_end(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* session_end() in the words that fit the end of the session's own connection to its host. */
void session_end_of_stream(struct session *session, enum stream_end end, const char *detail);
