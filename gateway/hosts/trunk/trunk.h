/*
 * The one connection that all the sessions of a host share. The trunk dials `address` at once and
 * again whenever the line falls, with back-off, or it waits on `listen` for the host to dial in.
 * It keeps the host's state, and tells the host's users when the line falls and when it returns.
 *
 * Events come only from the loop, and may call anything here but trunk_close().
 */
#pragma once

#include "gateway/session/session.h"

struct trunk_events {
    /* A new connection, on which nothing has passed yet. */
    void (*up)(void *owner);
    void (*data)(void *owner, struct span bytes);
    /* stream_backlog() has come back to 0. Optional. */
    void (*drained)(void *owner);
    /* Follows each `up`, unless the trunk is closed first. */
    void (*down)(void *owner);
};

/* NULL without memory. A `listen` port has been bound by trunk_ports_configure(). */
struct trunk *trunk_open(struct host *host, const struct trunk_events *events, void *owner);

/* What was written is still sent. Takes NULL. */
void trunk_close(struct trunk *trunk);

/* Follows a reload. The line stays up if the new settings would have made the same connection. */
void trunk_reconfigure(struct trunk *trunk, const struct host_config *old);

/* The connection, to write to and to pause. NULL while the line is down, or has been dropped. */
struct stream *trunk_stream(const struct trunk *trunk);

/* Hangs up and starts over. No more `data` comes, and `down` follows from the loop. */
void trunk_drop(struct trunk *trunk, const char *why);

/* For a driver's `open`: marks the session as connected, or tells its user that the line is down.
 */
void trunk_greet(const struct trunk *trunk, struct session *session);
