/* SSH authentication. It goes by messages, since a callback could not wait for a hash. */
#pragma once

#include "gateway/clients/ssh/transport.h"
#include "gateway/login/client.h"

/* Starts as all zeros but for the first two members. */
struct ssh_authentication {
    struct ssh_transport *transport;
    struct client *client;
    ssh_message checking; /* the password request that waits for its hash */
    unsigned requests;
    bool offered_unknown_key;
};

/* Answers the requests that have come, up to one that has to wait. True once the user is in. */
bool ssh_authentication_step(struct ssh_authentication *authentication);

/* Before the client is freed. It may be called again. */
void ssh_authentication_end(struct ssh_authentication *authentication);
