/*
 * The inside of the ssh front end.
 *
 * libssh runs without blocking, and polls its socket from inside almost any call. So its callbacks
 * only take notes, and connection.c acts on them afterwards, from the loop.
 */
#pragma once

#include <libssh/callbacks.h>
#include <libssh/server.h>

#include "gateway/viewers/ansi/ansi_viewer.h"

struct ssh_connection {
    struct client *client; /* NULL once it has been dismissed */
    struct ansi_viewer *ansi;
    struct remote_command *command; /* in its place, for a command */
    ssh_session session;
    ssh_event event;
    struct watch *watch; /* on a copy of the socket, since libssh closes its own on errors */
    struct timer *timer; /* for notes taken outside a wake, and then for the goodbye */
    bool keyed;          /* the first key exchange is over */
    bool broken;         /* hang up without more ado */
    bool noted;          /* a callback has left something to act on */
    bool awake;          /* connection.c is at work on it, and will see any new note */
    bool said_goodbye;
    int exit_status;

    /* login.c */
    ssh_message checking; /* the password request that waits for its hash */
    unsigned requests;
    bool offered_unknown_key, logged_in;

    /* channel.c */
    ssh_channel channel;
    struct ssh_channel_callbacks_struct callbacks;
    char terminal_type[32];
    struct window window;
    bool started, resized, paused, was_busy, peer_closed;
    bool has_pty, input_ended;
    char *command_line; /* NULL for a terminal */
    bool finished;      /* the command or the visit is over */
    struct buf inbox, outbox, messages;
    uint32_t unread; /* input left in libssh, which holds its window shut meanwhile */
    size_t most_unread;
};

/* Has the client looked at again, from the loop. */
void ssh_connection_wake(struct ssh_connection *connection);

/* Answers the login requests that have come, up to one that has to wait. */
void ssh_login_step(struct ssh_connection *connection);
void ssh_login_end(struct ssh_connection *connection);

/* libssh's message callback once the user is known. Returns 1 to have the request refused. */
int ssh_channel_on_request(ssh_session session, ssh_message message, void *owner);

/* Acts on the notes. True if there may be more to do. */
bool ssh_channel_step(struct ssh_connection *connection);

/* Ends what the channel serves, as ansi_viewer_free() does. */
void ssh_channel_end(struct ssh_connection *connection, const struct farewell *farewell);

/* Whether the socket should be read now, as far as the channel is concerned. */
bool ssh_channel_wants_input(const struct ssh_connection *connection);

/* Gives the exit status and closes the channel once its output has gone. The peer then leaves. */
void ssh_channel_say_goodbye(struct ssh_connection *connection);

static inline bool ssh_connection_socket_full(const struct ssh_connection *connection)
{
    return ssh_get_status(connection->session) & SSH_WRITE_PENDING;
}
