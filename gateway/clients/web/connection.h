/*
 * A connection to an http or https listener. It carries one request, and ends with the answer or
 * becomes the page's WebSocket. Only then does it get a client, so that health checks and files are
 * neither logged nor counted as logins. connection.c has the first part, and visit.c the second.
 *
 * On the WebSocket, binary messages are the terminal's bytes. The text messages are:
 *
 *     80x25              from the page: the size of its grid
 *     picture 80x44      to the page: the grid that the host's screen needs; 0x0 if it has lines
 *     farewell SENTENCE  to the page: the gateway ends the visit
 */
#pragma once

#include "gateway/clients/web/codec.h"
#include "gateway/clients/web/response.h"
#include "gateway/viewers/ansi/ansi_viewer.h"

struct connection {
    struct stream *stream;
    struct codec *codec; /* NULL while a response is sent */
    enum listener_protocol protocol;
    union address port; /* the listener's */
    union address peer; /* once the request is known, the client behind any trusted proxy */

    /* While it has no client. */
    struct list link;
    struct address_record *address_record;
    struct timer *deadline;
    size_t head_len;
    struct response response;

    /* For the WebSocket. */
    char target[CLIENT_NAME_SIZE];
    struct window window, picture;
    struct client *client;
    struct ansi_viewer *ansi;
    bool upgraded, paused;
};

/* The listener as the latest reload has left it. NULL if it has gone. */
const struct listener_config *connection_listener(const struct connection *connection,
                                                  struct config **config);

/* Reads from the client only while the viewer and the codec both have room. */
void connection_regulate(struct connection *connection);

/* From here on its client answers for how long it stays. */
void connection_settle(struct connection *connection);

/* Closes the WebSocket, and frees the connection within a few seconds. */
void connection_finish(struct connection *connection);

/* Frees the connection once the current callback has returned. */
void connection_abandon(struct connection *connection);

void connection_log_refusal(const struct connection *connection, const char *why);

/* Notes what the request for the WebSocket asks for. */
void visit_prepare(struct connection *connection, const struct request *request);

/* Events of the codec, whose owner is the connection. */
void visit_begin(void *owner);
void visit_message(void *owner, enum message_kind kind, struct span bytes);
void visit_writable(void *owner);

/* Frees the client, if there is one. With NULL the connection has dropped. */
void visit_end(struct connection *connection, const struct farewell *farewell);
