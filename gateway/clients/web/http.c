/*
 * A connection to an http or https listener. It carries requests until one opens a WebSocket. Only
 * that gets a client, so health checks and files are neither logged nor counted as logins.
 */
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/front_end.h"
#include "gateway/clients/keys.h"
#include "gateway/clients/listener.h"
#include "gateway/clients/web/file_command.h"
#include "gateway/clients/web/response.h"
#include "gateway/clients/web/tab.h"
#include "gateway/clients/web/trust.h"
#include "gateway/net/timer.h"

enum {
    CONNECTIONS_MAX = 512,
    PATIENCE_MS = 10000, /* for a head, and then for each piece of the response */
    PIECE_SIZE = 16 * 1024,
};

struct connection {
    struct list link;
    struct stream *stream;
    struct websocket *socket; /* has the stream, from the handshake on */
    enum listener_protocol protocol;
    union address port; /* the listener's */
    union address peer;
    struct address_record *address_record;
    struct timer *deadline;
    struct buf input;
    size_t seen; /* of `input`, without finding the end of a head */
    bool responding;
    struct response response;
};

/* Oldest first. */
static struct list connections = LIST_EMPTY_AT(connections);
static unsigned connection_count;

/* For a connection whose stream has gone, or is another's. */
static void forget(struct connection *connection)
{
    list_remove(&connection->link);
    connection_count--;
    connection->address_record->requests--;
    address_record_put(connection->address_record);
    timer_free(connection->deadline);
    buf_clear(&connection->input);
    response_clear(&connection->response);
    free(connection);
}

static void destroy(void *owner)
{
    struct connection *connection = owner;

    if (connection->socket)
        websocket_free(connection->socket);
    else
        stream_close(connection->stream);
    forget(connection);
}

/* The listener as the latest reload has left it. NULL if it has gone. */
static const struct listener_config *listener_of(const struct connection *connection,
                                                 struct config **config)
{
    const struct listener_config *listener = listeners_find(&connection->port, config);

    return listener && listener->protocol == connection->protocol ? listener : NULL;
}

static struct log_subject subject_of(const union address *peer, char text[static ADDRESS_TEXT_SIZE])
{
    return (struct log_subject){.address = address_format_ip(peer, text)};
}

static void log_refusal(const union address *peer, const char *why)
{
    char text[ADDRESS_TEXT_SIZE];
    struct log_subject subject = subject_of(peer, text);

    log_warning("refused", &subject, "%s", why);
}

static void identify(const struct connection *connection, struct arrival *arrival)
{
    arrival->address = trust_address(arrival->request, arrival->listener, &connection->peer);
    if (trust_user(arrival->request, arrival->listener, &connection->peer, arrival->name,
                   sizeof arrival->name)) {
        arrival->proof = PROOF_HEADER;
    } else if (arrival->listener->client_ca) {
        arrival->proof = PROOF_CERTIFICATE;
        stream_peer_name(connection->stream, arrival->name, sizeof arrival->name);
    }
}

/* A socket that is refused stays here, and so counts, until it has closed. */
static void on_opened(void *owner)
{
    struct connection *connection = owner;
    struct request request;
    struct arrival arrival = {.socket = connection->socket,
                              .stream = connection->stream,
                              .request = &request,
                              .address = connection->peer};
    const char *refusal = "This port has been closed.";

    arrival.listener = listener_of(connection, &arrival.config);
    if (arrival.listener && request_parse(&request, buf_span(&connection->input))) {
        identify(connection, &arrival);
        refusal = request_is_for(&request, "terminal") ? tab_arrive(&arrival)
                                                       : file_command_arrive(&arrival);
    }
    if (!refusal) {
        forget(connection);
        return;
    }
    log_refusal(&arrival.address, refusal);
    websocket_note(connection->socket, "farewell", span_of_text(refusal));
    websocket_finish(connection->socket);
}

static void on_socket_closed(void *owner, const char *fault UNUSED)
{
    forget(owner);
}

static bool is_of_a_welcome_page(const struct connection *connection, const struct request *request,
                                 const struct listener_config *listener)
{
    const char *fault = trust_origin_fault(request, listener);
    union address sender = trust_address(request, listener, &connection->peer);
    char origin[100], text[ADDRESS_TEXT_SIZE];
    struct log_subject subject = subject_of(&sender, text);

    if (fault)
        log_warning("refused", &subject, "a WebSocket from a page of %s: %s",
                    request_header(request, "Origin", origin, sizeof origin), fault);
    return !fault;
}

static void upgrade(struct connection *connection)
{
    static const struct websocket_events EVENTS = {.opened = on_opened, .closed = on_socket_closed};

    connection->socket =
        websocket_accept(connection->stream, buf_span(&connection->input), &EVENTS, connection);
    if (!connection->socket)
        response_refuse(&connection->response, HTTP_SERVICE_UNAVAILABLE,
                        "The gateway is full. Try again later.\n");
}

static bool opens_websocket(const struct request *request)
{
    return response_has_page() && request_wants_websocket(request) &&
           (request_is_for(request, "terminal") || request_is_for(request, "command"));
}

/* Leaves a response to send, or a socket. */
static void answer(struct connection *connection, struct span head)
{
    struct response *response = &connection->response;
    struct config *config;
    const struct listener_config *listener = listener_of(connection, &config);
    struct request request;

    if (head.len >= REQUEST_HEAD_MAX)
        response_refuse(response, HTTP_HEADER_FIELDS_TOO_LARGE, "The request is too large.\n");
    else if (!request_parse(&request, head))
        response_refuse(response, HTTP_BAD_REQUEST, "That is no HTTP request.\n");
    else if (!listener)
        response_refuse(response, HTTP_SERVICE_UNAVAILABLE, "This port has been closed.\n");
    else if (!opens_websocket(&request))
        response_answer(response, &request, listener, &connection->peer);
    else if (is_of_a_welcome_page(connection, &request, listener))
        upgrade(connection);
    else
        response_refuse(response, HTTP_FORBIDDEN,
                        "A page of this origin may not open a terminal.\n");
}

/* False if there is nothing to send: the head is not whole yet, or has opened a WebSocket. */
static bool take_request(struct connection *connection)
{
    struct span input = buf_span(&connection->input);
    size_t len = input.len > 0 ? request_head_length(input, connection->seen) : 0;

    connection->seen = len > 0 ? 0 : input.len;
    if (len == 0 && input.len < REQUEST_HEAD_MAX) {
        stream_pause(connection->stream, false);
        return false;
    }
    answer(connection, len > 0 ? span_split(&input, len) : input);
    if (connection->socket) {
        buf_truncate(&connection->input, len);
        return false;
    }
    buf_consume(&connection->input, len);
    return true;
}

/* A piece at a time, so that a client that does not read holds no copy of a file. True when sent.
 */
static bool send_response(struct connection *connection)
{
    struct response *response = &connection->response;

    if (buf_len(&response->head) > 0)
        stream_write(connection->stream, buf_span(&response->head));
    buf_clear(&response->head);
    while (response->body.len > 0 && stream_backlog(connection->stream) == 0)
        stream_write(connection->stream, span_split(&response->body, PIECE_SIZE));
    timer_start(connection->deadline, PATIENCE_MS);
    connection->responding = stream_backlog(connection->stream) > 0;
    if (connection->responding)
        stream_pause(connection->stream, true);
    return !connection->responding;
}

static void serve(void *owner)
{
    struct connection *connection = owner;

    while ((connection->responding || take_request(connection)) && send_response(connection)) {
        if (!connection->response.keep_alive) {
            destroy(connection);
            return;
        }
        response_clear(&connection->response);
    }
}

static void on_data(void *owner, struct span bytes)
{
    struct connection *connection = owner;

    if (buf_append(&connection->input, bytes))
        serve(connection);
    else
        destroy(connection);
}

/* A browser breaks off a handshake to ask about a certificate, so that is no failed login. */
static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct connection *connection = owner;
    struct config *config;
    const struct listener_config *listener = listener_of(connection, &config);

    if (end == STREAM_UNTRUSTED && listener && listener->client_ca)
        log_refusal(&connection->peer, detail);
    destroy(connection);
}

/* The oldest connection of the address that has the most: a flood pushes out only itself. */
static void make_room(void)
{
    struct connection *worst = NULL;

    LIST_EACH (struct connection, connection, &connections, link)
        if (!worst || connection->address_record->requests > worst->address_record->requests)
            worst = connection;
    if (worst)
        destroy(worst);
}

static void receive(int fd, const union address *peer, const struct listener_config *listener,
                    void *tls)
{
    static const struct stream_events EVENTS = {
        .data = on_data, .drained = serve, .ended = on_ended};
    struct connection *connection = calloc(1, sizeof *connection);
    struct timer *deadline = connection ? timer_new(destroy, connection) : NULL;
    struct address_record *record = deadline ? address_record_get(peer) : NULL;

    if (!record) {
        timer_free(deadline);
        free(connection);
        close(fd);
        return;
    }
    if (connection_count >= CONNECTIONS_MAX)
        make_room();
    *connection = (struct connection){.stream = stream_accept(fd, tls, &EVENTS, connection),
                                      .protocol = listener->protocol,
                                      .port = listener->address,
                                      .peer = *peer,
                                      .address_record = record,
                                      .deadline = deadline,
                                      .input = buf_with_cap(REQUEST_HEAD_MAX + CODEC_FEED_MAX)};
    list_append(&connections, &connection->link);
    connection_count++;
    record->requests++;
    if (!connection->stream) {
        destroy(connection);
        return;
    }
    timer_start(deadline, PATIENCE_MS);
    stream_limit_reads(connection->stream, CODEC_FEED_MAX);
}

static void stop(void)
{
    LIST_EACH (struct connection, connection, &connections, link)
        destroy(connection);
    codecs_stop();
}

const struct front_end http_front_end = {.receive = receive, .start = codecs_start, .stop = stop};
const struct front_end https_front_end = {.load = keys_load_tls,
                                          .unload = keys_unload_tls,
                                          .receive = receive,
                                          .start = codecs_start,
                                          .stop = stop};
