/* The head of an HTTP request, as far as the gateway looks at it, and what can be told from it. */
#pragma once

#include "gateway/config/config.h"

enum { REQUEST_HEAD_MAX = 16 * 1024 };

/* No string is NULL. One that the request lacks is empty. */
struct request {
    enum { METHOD_OTHER, METHOD_GET, METHOD_HEAD } method;
    bool websocket; /* it asks to become one */
    const char *path;
    const char *target, *size; /* the query's `host` and `size` */
    const char *host, *origin, *forwarded_for, *if_none_match;
};

/* Why the page that sent it may not open a terminal, for the log. NULL if it may. */
const char *request_origin_fault(const struct request *request,
                                 const struct listener_config *listener);

/* Whom it comes from: `peer`, or the one for whom a chain of trusted proxies speaks. */
union address request_client(const struct request *request, const struct listener_config *listener,
                             const union address *peer);
