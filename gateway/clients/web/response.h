/* The answers to plain requests: the page, health and metrics. */
#pragma once

#include "gateway/clients/web/request.h"
#include "gateway/config/config.h"

enum http_status {
    HTTP_OK = 200,
    HTTP_NOT_MODIFIED = 304,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_METHOD_NOT_ALLOWED = 405,
    HTTP_HEADER_FIELDS_TOO_LARGE = 431,
    HTTP_SERVICE_UNAVAILABLE = 503,
};

/* What is left to send. It starts as all zeros. */
struct response {
    struct buf head, made;
    struct span body; /* in `made`, or constant */
    bool keep_alive;  /* the connection stays for another request */
};

/* Whether this build has the page. */
bool response_has_page(void);

void response_answer(struct response *response, const struct request *request,
                     const struct listener_config *listener, const union address *peer);

/* `text` is a constant, and ends in a newline. */
void response_refuse(struct response *response, enum http_status status, const char *text);

/* It can be used again. */
void response_clear(struct response *response);
