/* The head of an HTTP/1 request (RFC 9112). No request that the gateway serves has a body. */
#pragma once

#include "protocols/base/buf.h"

enum { REQUEST_HEAD_MAX = 16 * 1024 };

/* The spans point into the bytes that were parsed. */
struct request {
    enum { METHOD_OTHER, METHOD_GET, METHOD_HEAD } method;
    bool keep_alive;  /* another request may follow it */
    struct span path; /* without the slashes in front */
    struct span query, fields;
};

/*
 * The length of the head at the front of `bytes`, or 0 if more must come. The first `seen` bytes
 * are known to hold no whole one. A byte that no head may have ends it, for request_parse() to
 * refuse.
 */
size_t request_head_length(struct span bytes, size_t seen);

bool request_parse(struct request *request, struct span head);

/* A header's value, or all its values with commas between. Cut to fit, and empty if it is absent.
 */
const char *request_header(const struct request *request, const char *name, char *text,
                           size_t size);

/* Whether a header's list has `word`, and not with a weight of 0. */
bool request_lists(const struct request *request, const char *name, const char *word);

/* An argument of the query, decoded. Cut to fit, and empty if it is absent. */
const char *request_argument(const struct request *request, const char *name, char *text,
                             size_t size);

bool request_is_for(const struct request *request, const char *path);
bool request_wants_websocket(const struct request *request);
