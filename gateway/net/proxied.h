/* A connection from a trusted proxy, until its PROXY header has been read, and not a byte more. */
#pragma once

#include "gateway/net/acceptor.h"

/*
 * Takes the socket over, and gives it to `accepted` with the real client's address. One whose
 * header is wrong or late is logged and closed.
 */
void proxied_await(int fd, const union address *proxy, acceptor_accepted *accepted, void *owner);

/* Closes those that wait on behalf of `owner`. */
void proxied_cancel(const void *owner);
