/* A listening socket. */
#pragma once

#include "gateway/net/address.h"

/* The callee owns `fd`. It must not close the acceptor. */
typedef void acceptor_accepted(void *owner, int fd, const union address *peer);

/* Binds and listens. `[::]` takes IPv4 too unless `v6_only`. NULL, with errno set. */
struct acceptor *acceptor_open(const union address *address, bool v6_only,
                               acceptor_accepted *accepted, void *owner);

/* The same for a socket that listens already, which it takes over. */
struct acceptor *acceptor_adopt(int fd, acceptor_accepted *accepted, void *owner);

void acceptor_close(struct acceptor *acceptor); /* takes NULL */
