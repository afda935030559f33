/* The keys that the hosts with lines, `mode4a` and `telegraph`, have in common. */
#pragma once

#include "gateway/config/object.h"

enum { LOGOUT_LINES_MAX = 16 };

struct logout {
    const char *lines[LOGOUT_LINES_MAX];
    size_t count;
};

unsigned lines_read_ring_bytes(struct object *host);

/* Reports a line that the host of `settings` cannot be sent. */
typedef void logout_check(struct value value, const char *line, const void *settings);

/* A line or a list of lines, as written. "" and [] are none, and absence changes nothing. */
void lines_read_logout(struct object *host, logout_check *check, const void *settings,
                       struct logout *logout);
