/* The bytes of one ssh channel, in both directions, as its windows and the socket let them pass. */
#pragma once

#include "gateway/clients/ssh/transport.h"
#include "protocols/base/buf.h"

enum { SSH_FLOW_PIECE = 16 * 1024 };

/* The owner may read `channel`, and sets `closed` when either side has closed it. */
struct ssh_flow {
    struct ssh_transport *transport;
    ssh_channel channel;
    bool closed;
    struct buf input, output, errors;
    uint32_t unread; /* input left in libssh, which holds its window shut meanwhile */
    size_t most_unread;
};

void ssh_flow_init(struct ssh_flow *flow, struct ssh_transport *transport, ssh_channel channel);
void ssh_flow_release(struct ssh_flow *flow);

/* For libssh's data callback, with all that it holds. Returns how much it may forget. */
int ssh_flow_receive(struct ssh_flow *flow, struct span held);

bool ssh_flow_has_input(const struct ssh_flow *flow);

/* A copy of the oldest input, since any write may let libssh add to it. */
struct span ssh_flow_peek(struct ssh_flow *flow, uint8_t piece[static SSH_FLOW_PIECE]);
void ssh_flow_consume(struct ssh_flow *flow, size_t count);

/* Whether its input takes memory that is short, so that the socket had better not be read. */
bool ssh_flow_is_crowded(const struct ssh_flow *flow);

void ssh_flow_write(struct ssh_flow *flow, struct span bytes);
void ssh_flow_write_error(struct ssh_flow *flow, struct span bytes);
bool ssh_flow_has_output(const struct ssh_flow *flow);

/* Sends what it can of the output that waits. True if none is left. */
bool ssh_flow_flush(struct ssh_flow *flow);
