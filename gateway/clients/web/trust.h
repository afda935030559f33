/* What to believe of a request: the page that sent it, and what a proxy says of its sender. */
#pragma once

#include "gateway/clients/web/request.h"
#include "gateway/config/config.h"

enum { TRUST_PREFIX_SIZE = 256 };

/* Why the page that sent it may not open a WebSocket, for the log. NULL if it may. */
const char *trust_origin_fault(const struct request *request,
                               const struct listener_config *listener);

/* Whom it comes from: `peer`, or the one for whom a chain of trusted proxies speaks. */
union address trust_address(const struct request *request, const struct listener_config *listener,
                            const union address *peer);

/* The name in the listener's `user_header`. False unless a trusted proxy gives one. */
bool trust_user(const struct request *request, const struct listener_config *listener,
                const union address *peer, char *name, size_t size);

/*
 * The path that a trusted proxy has taken off, without a slash at its end; otherwise nothing. It is
 * safe in a link, and leads to no other site.
 */
const char *trust_prefix(const struct request *request, const struct listener_config *listener,
                         const union address *peer, char prefix[static TRUST_PREFIX_SIZE]);
