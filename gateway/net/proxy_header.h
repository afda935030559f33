/* HAProxy's PROXY protocol, versions 1 and 2: a header that names the real client. */
#pragma once

#include "gateway/net/address.h"
#include "protocols/base/span.h"

enum { PROXY_HEADER_MAX = 2048 };

enum proxy_result {
    PROXY_INCOMPLETE,
    PROXY_INVALID,
    PROXY_LOCAL,  /* the proxy speaks for itself, as in a health check, or names no IP address */
    PROXY_CLIENT, /* `*client` is set */
};

/* Takes a whole header from the front of `input`, or nothing. */
enum proxy_result proxy_header_parse(struct span *input, union address *client);
