#include "gateway/clients/web/connection.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/clients/keys.h"
#include "gateway/clients/listener.h"
#include "gateway/net/timer.h"

enum {
    REQUESTS_MAX = 512,
    REQUEST_PATIENCE_MS = 10000, /* for the head, and then for each piece of the response */
    FINISH_PATIENCE_MS = 3000,
    PIECE_SIZE = 16 * 1024,
};

/* The connections that have had no client, oldest first. */
static struct list requests = LIST_EMPTY_AT(requests);
static unsigned request_count;

void connection_settle(struct connection *connection)
{
    timer_stop(connection->deadline);
    if (!connection->address_record)
        return;
    list_remove(&connection->link);
    request_count--;
    connection->address_record->requests--;
    address_record_put(connection->address_record);
    connection->address_record = NULL;
}

static void destroy(void *owner)
{
    struct connection *connection = owner;

    visit_end(connection, NULL);
    connection_settle(connection);
    codec_free(connection->codec);
    stream_close(connection->stream);
    timer_free(connection->deadline);
    response_clear(&connection->response);
    free(connection);
}

void connection_abandon(struct connection *connection)
{
    timer_start(connection->deadline, 0);
}

void connection_finish(struct connection *connection)
{
    codec_finish(connection->codec);
    timer_start(connection->deadline, FINISH_PATIENCE_MS);
    connection->paused = false;
    connection_regulate(connection);
}

const struct listener_config *connection_listener(const struct connection *connection,
                                                  struct config **config)
{
    const struct listener_config *listener = listeners_find(&connection->port, config);

    return listener && listener->protocol == connection->protocol ? listener : NULL;
}

void connection_regulate(struct connection *connection)
{
    stream_pause(connection->stream, connection->paused || !codec_hungry(connection->codec));
}

void connection_log_refusal(const struct connection *connection, const char *why)
{
    char address[ADDRESS_TEXT_SIZE];
    struct log_subject subject = {.address = address_format_ip(&connection->peer, address)};

    log_warning("refused", &subject, "%s", why);
}

/* A piece at a time, so that a client that does not read holds no copy of a file. */
static void send_response(struct connection *connection)
{
    struct response *response = &connection->response;

    codec_free(connection->codec);
    connection->codec = NULL;
    stream_pause(connection->stream, false);
    stream_write(connection->stream, buf_span(&response->head));
    buf_clear(&response->head);
    while (response->body.len > 0 && stream_backlog(connection->stream) == 0)
        stream_write(connection->stream, span_split(&response->body, PIECE_SIZE));
    if (stream_backlog(connection->stream) > 0)
        timer_start(connection->deadline, REQUEST_PATIENCE_MS);
    else
        destroy(connection);
}

static void refuse(struct connection *connection, enum http_status status, const char *text)
{
    response_refuse(&connection->response, status, text);
    send_response(connection);
}

static void upgrade(struct connection *connection, const struct request *request,
                    const struct listener_config *listener)
{
    const char *fault = request_origin_fault(request, listener);
    char why[256];

    connection->peer = request_client(request, listener, &connection->peer);
    if (fault) {
        snprintf(why, sizeof why, "a WebSocket from a page of %.100s: %s", request->origin, fault);
        connection_log_refusal(connection, why);
        refuse(connection, HTTP_FORBIDDEN, "A page of this origin may not open a terminal.\n");
        return;
    }
    connection->upgraded = true;
    visit_prepare(connection, request);
}

static void on_request(void *owner, const struct request *request)
{
    struct connection *connection = owner;
    struct config *config;
    const struct listener_config *listener = connection_listener(connection, &config);

    if (!listener) {
        refuse(connection, HTTP_SERVICE_UNAVAILABLE, "This port has been closed.\n");
    } else if (response_is_terminal(request)) {
        upgrade(connection, request, listener);
    } else {
        response_answer(&connection->response, request, listener);
        send_response(connection);
    }
}

static void on_output(void *owner, struct span bytes)
{
    struct connection *connection = owner;

    stream_write(connection->stream, bytes);
}

static void on_hungry(void *owner)
{
    connection_regulate(owner);
}

static void on_failed(void *owner, const char *why)
{
    struct connection *connection = owner;

    if (connection->client)
        log_info("connection_failed", &connection->client->subject, "%s", why);
    visit_end(connection, NULL);
    timer_start(connection->deadline, FINISH_PATIENCE_MS);
}

/* The codec is made for the first byte: browsers open connections that they never use. */
static void take_head(struct connection *connection, struct span bytes)
{
    static const struct codec_events EVENTS = {.output = on_output,
                                               .hungry = on_hungry,
                                               .request = on_request,
                                               .opened = visit_begin,
                                               .message = visit_message,
                                               .sent = visit_writable,
                                               .failed = on_failed,
                                               .closed = destroy};

    if (connection->head_len == 0)
        connection->codec = codec_new(&EVENTS, connection);
    connection->head_len += bytes.len;
    if (!connection->codec) {
        refuse(connection, HTTP_SERVICE_UNAVAILABLE, "The gateway is full. Try again later.\n");
    } else if (connection->head_len >= REQUEST_HEAD_MAX) {
        refuse(connection, HTTP_HEADER_FIELDS_TOO_LARGE, "The request is too large.\n");
    } else {
        codec_feed(connection->codec, bytes);
    }
}

static void on_data(void *owner, struct span bytes)
{
    struct connection *connection = owner;

    if (connection->upgraded) {
        codec_feed(connection->codec, bytes);
        connection_regulate(connection);
    } else if (connection->codec || connection->head_len == 0) {
        take_head(connection, bytes);
    }
}

static void on_drained(void *owner)
{
    struct connection *connection = owner;

    if (connection->codec)
        visit_writable(connection);
    else
        send_response(connection);
}

/* A browser breaks off a handshake to ask about a certificate, so that is no failed login. */
static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct config *config;
    const struct listener_config *listener = connection_listener(owner, &config);

    if (end == STREAM_UNTRUSTED && listener && listener->client_ca)
        connection_log_refusal(owner, detail);
    if (end != STREAM_HUNG_UP)
        on_failed(owner, detail);
    destroy(owner);
}

/* The oldest request of the address that has the most: a flood pushes out only itself. */
static void make_room(void)
{
    struct connection *worst = NULL;

    LIST_EACH (struct connection, connection, &requests, link)
        if (!worst || connection->address_record->requests > worst->address_record->requests)
            worst = connection;
    if (worst)
        destroy(worst);
}

static void receive(int fd, const union address *peer, const struct listener_config *listener,
                    void *tls)
{
    static const struct stream_events EVENTS = {NULL, on_data, on_drained, on_ended};
    struct connection *connection = calloc(1, sizeof *connection);
    struct timer *deadline = connection ? timer_new(destroy, connection) : NULL;
    struct address_record *record = deadline ? address_record_get(peer) : NULL;

    if (!record) {
        timer_free(deadline);
        free(connection);
        close(fd);
        return;
    }
    if (request_count >= REQUESTS_MAX)
        make_room();
    *connection = (struct connection){.stream = stream_accept(fd, tls, &EVENTS, connection),
                                      .protocol = listener->protocol,
                                      .port = listener->address,
                                      .peer = *peer,
                                      .address_record = record,
                                      .deadline = deadline};
    list_append(&requests, &connection->link);
    request_count++;
    record->requests++;
    if (!connection->stream) {
        destroy(connection);
        return;
    }
    timer_start(deadline, REQUEST_PATIENCE_MS);
    stream_limit_reads(connection->stream, CODEC_FEED_MAX);
    stream_mind_hang_up(connection->stream);
}

static void stop(void)
{
    LIST_EACH (struct connection, connection, &requests, link)
        destroy(connection);
    codecs_stop();
}

const struct front_end http_front_end = {.receive = receive, .start = codecs_start, .stop = stop};
const struct front_end https_front_end = {.load = keys_load_tls,
                                          .unload = keys_unload_tls,
                                          .receive = receive,
                                          .start = codecs_start,
                                          .stop = stop};
