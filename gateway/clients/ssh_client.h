/*
 * The inside of the ssh front end.
 *
 * libssh runs without blocking, and polls its socket from inside almost any call. So its callbacks
 * only take notes, and ssh.c acts on them afterwards, from the loop.
 */
#pragma once

#include <libssh/callbacks.h>
#include <libssh/server.h>

#include "gateway/session/visitor.h"

struct ssh_client {
    struct guest *guest; /* NULL once it has been dismissed */
    struct visitor *visitor;
    struct errand *errand; /* in its place, for a command */
    ssh_session session;
    ssh_event event;
    struct watch *watch; /* on a copy of the socket, since libssh closes its own on errors */
    struct timer *timer; /* for notes taken outside a wake, and then for the goodbye */
    bool keyed;          /* the first key exchange is over */
    bool broken;         /* hang up without more ado */
    bool noted;          /* a callback has left something to act on */
    bool awake;          /* ssh.c is at work on it, and will see any new note */
    bool said_goodbye;
    int exit_status;

    /* ssh_login.c */
    ssh_message checking; /* the password request that waits for its hash */
    unsigned requests;
    bool offered_unknown_key, logged_in;

    /* ssh_channel.c */
    ssh_channel channel;
    struct ssh_channel_callbacks_struct callbacks;
    char terminal_type[32];
    struct window window;
    bool started, resized, paused, was_busy, peer_closed;
    bool has_pty, input_ended;
    char *command; /* NULL for a terminal */
    bool finished; /* the errand or the visit is over */
    struct buf inbox, outbox, messages;
    uint32_t unread; /* input left in libssh, which holds its window shut meanwhile */
    size_t most_unread;
};

/* Has the client looked at again, from the loop. */
void ssh_client_wake(struct ssh_client *client);

/* Answers the login requests that have come, up to one that has to wait. */
void ssh_login_step(struct ssh_client *client);
void ssh_login_end(struct ssh_client *client);

/* libssh's message callback once the user is known. Returns 1 to have the request refused. */
int ssh_channel_on_request(ssh_session session, ssh_message message, void *owner);

/* Acts on the notes. True if there may be more to do. */
bool ssh_channel_step(struct ssh_client *client);

/* Ends what the channel serves, as visitor_free() does. */
void ssh_channel_end(struct ssh_client *client, const struct farewell *farewell);

/* Whether the socket should be read now, as far as the channel is concerned. */
bool ssh_channel_wants_input(const struct ssh_client *client);

/* Gives the exit status and closes the channel once its output has gone. The peer then leaves. */
void ssh_channel_say_goodbye(struct ssh_client *client);

static inline bool ssh_client_socket_full(const struct ssh_client *client)
{
    return ssh_get_status(client->session) & SSH_WRITE_PENDING;
}
