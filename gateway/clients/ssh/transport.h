/*
 * What the parts of an ssh connection share: libssh's session, and a way to have it looked at.
 *
 * libssh runs without blocking, and polls its socket from inside almost any call. So its callbacks
 * only take notes, and connection.c acts on them afterwards, from the loop.
 */
#pragma once

#include <libssh/callbacks.h>
#include <libssh/server.h>
#include <string.h>

#include "gateway/net/timer.h"
#include "gateway/net/watch.h"

struct ssh_transport {
    ssh_session session;
    struct watch *watch; /* on a copy of the socket, since libssh closes its own on errors */
    unsigned events;     /* that it is watched for */
    struct timer *timer; /* runs connection.c */
    struct ssh_counter_struct socket;
    struct ssh_counter_struct packets; /* since a callback or connection.c last looked */
    uint64_t seen;                     /* how much of the socket's input has been acted on */
    bool broken;                       /* hang up without more ado */
    bool awake;                        /* connection.c is at work on it */
    bool again;                        /* and has been given more to do meanwhile */
};

static inline void ssh_transport_wake(struct ssh_transport *transport)
{
    transport->again = true;
    if (!transport->awake)
        timer_start(transport->timer, 0);
}

/* libssh would buffer a whole window, so it gets nothing while its socket is full. */
static inline bool ssh_transport_is_full(const struct ssh_transport *transport)
{
    return ssh_get_status(transport->session) & SSH_WRITE_PENDING;
}

/* libssh 0.11 drops what a peer sends beyond its window, and goes on. Only this text tells. */
static inline bool ssh_transport_has_lost_input(const struct ssh_transport *transport)
{
    return strcmp(ssh_get_error(transport->session), "Window exceeded") == 0;
}

/* Not all input has a callback: a window that opens has none. */
static inline bool ssh_transport_has_news(const struct ssh_transport *transport)
{
    return transport->socket.in_bytes != transport->seen || transport->broken;
}

static inline struct ssh_counter_struct ssh_transport_take_packets(struct ssh_transport *transport)
{
    struct ssh_counter_struct packets = transport->packets;

    transport->packets = (struct ssh_counter_struct){0};
    return packets;
}
