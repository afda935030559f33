/* A session channel (RFC 4254): it joins one client to a viewer, or to a command. */
#pragma once

#include "gateway/clients/ssh/flow.h"
#include "gateway/clients/ssh/request.h"

struct session_channel {
    struct list link;      /* the connection's, as is the freeing of `client` */
    struct client *client; /* from its start until it is ended */
    struct ssh_flow flow;
    struct ssh_requests requests;
    bool peer_closed;
    bool ended; /* it serves nothing any more, and has only its goodbye to say */

    /* private */
    struct ssh_channel_callbacks_struct callbacks;
    struct ansi_viewer *ansi;
    struct remote_command *command;
    bool paused, was_busy, input_ended, interrupts;
    bool finished; /* `exit_status` is known */
    int exit_status;
};

/* Accepts the request to open one. NULL without memory. */
struct session_channel *session_channel_open(struct ssh_transport *transport, ssh_message message);

/* Opens the viewer or starts the command that has been asked for. */
void session_channel_start(struct session_channel *channel, struct client *client);

/* Ends it, in place of a start, with a sentence on stderr. */
void session_channel_refuse(struct session_channel *channel, const char *sentence);

/* Acts on the notes. It wakes the transport if there may be more to do. */
void session_channel_step(struct session_channel *channel);

/* Ends what it serves, as ansi_viewer_free() does, and lets go of its client. */
void session_channel_end(struct session_channel *channel, const struct farewell *farewell);

/* Closes an ended channel, without the output that its peer has not taken. */
void session_channel_cut_short(struct session_channel *channel);

/* Once it has been ended. Its libssh channel is the caller's to free. */
void session_channel_free(struct session_channel *channel);

/* Whether it would rather that the socket were not read, as it can take no more for now. */
bool session_channel_is_choked(const struct session_channel *channel);
