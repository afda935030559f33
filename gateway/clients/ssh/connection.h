/* An ssh connection, from its key exchange to its goodbye. */
#pragma once

#include <libssh/server.h>

#include "gateway/login/client.h"

/* Takes over the socket and the client. */
void ssh_connection_serve(int fd, struct client *client, ssh_bind bind);
