#include "gateway/hosts/trunk/trunk.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/hosts/trunk/ports.h"
#include "gateway/net/timer.h"

enum {
    FIRST_DELAY_MS = 250,
    LONGEST_DELAY_MS = 15000,
    STEADY_MS = 5000, /* a line that lasted this long starts the back-off afresh */
    KNOCK_MS = 250,   /* a host that dials again may get here before its own hang-up has */
};

struct trunk {
    struct host *host;
    const struct trunk_events *events;
    void *owner;
    struct trunk_answerer answerer; /* on no list unless the host dials in */
    struct stream *stream;
    union address peer; /* of a stream that was accepted */
    struct timer *retry;
    uint64_t delay_ms, up_since_ms;
    bool up;                          /* as the owner knows it */
    char dropped[STREAM_DETAIL_SIZE]; /* why, until the owner has been told */
    struct {
        int fd; /* or -1 */
        union address peer;
        struct timer *timer;
    } second; /* a connection that came while the first lived */
};

static struct log_subject subject_of(const struct trunk *trunk, const char *address)
{
    return (struct log_subject){.host = trunk->host->config->name, .address = address};
}

static void say_down(struct session *session)
{
    session_notice(session, "The line to %s is down. Wait for it, or press Ctrl+G to leave.",
                   session->config->name);
}

void trunk_greet(const struct trunk *trunk, struct session *session)
{
    if (trunk->up)
        session_connected(session);
    else
        say_down(session);
}

static void retry_later(struct trunk *trunk)
{
    timer_start(trunk->retry, trunk->delay_ms);
    trunk->delay_ms = MIN_OF(2 * trunk->delay_ms, (uint64_t)LONGEST_DELAY_MS);
}

static void fall(struct trunk *trunk, const char *why)
{
    host_set_state(trunk->host, HOST_DOWN, why);
    if (!trunk->up)
        return;
    trunk->up = false;
    if (timer_now_ms() - trunk->up_since_ms >= STEADY_MS)
        trunk->delay_ms = FIRST_DELAY_MS;
    trunk->events->down(trunk->owner);
    LIST_EACH (struct session, session, &trunk->host->sessions, in_host)
        say_down(session);
}

/* A host that dials in does its own retrying. */
static void start_over(struct trunk *trunk, const char *why)
{
    fall(trunk, why);
    if (list_is_empty(&trunk->answerer.link))
        retry_later(trunk);
}

static void on_ready(void *owner)
{
    struct trunk *trunk = owner;

    trunk->up = true;
    trunk->up_since_ms = timer_now_ms();
    host_set_state(trunk->host, HOST_UP, "the line is up");
    LIST_EACH (struct session, session, &trunk->host->sessions, in_host) {
        session_connected(session);
        session_notice(session, "The line to %s is up again.", session->config->name);
    }
    trunk->events->up(trunk->owner);
}

static void on_data(void *owner, struct span bytes)
{
    struct trunk *trunk = owner;

    trunk->events->data(trunk->owner, bytes);
}

static void on_drained(void *owner)
{
    struct trunk *trunk = owner;

    if (trunk->events->drained)
        trunk->events->drained(trunk->owner);
}

static void on_ended(void *owner, enum stream_end end UNUSED, const char *detail)
{
    struct trunk *trunk = owner;
    char why[sizeof trunk->dropped];

    snprintf(why, sizeof why, "%s", detail);
    stream_close(trunk->stream);
    trunk->stream = NULL;
    start_over(trunk, why);
}

static const struct stream_events STREAM_EVENTS = {on_ready, on_data, on_drained, on_ended};

static void refuse(struct trunk *trunk, int fd, const union address *peer, const char *why)
{
    char address[ADDRESS_TEXT_SIZE];
    const struct log_subject subject = subject_of(trunk, address_format_ip(peer, address));

    log_warning("host_link_refused", &subject, "%s", why);
    close(fd);
}

static bool is_allowed(const struct host_config *config, const union address *peer)
{
    return config->listens && (config->allow.count == 0 || networks_contain(&config->allow, peer));
}

static void admit(struct trunk *trunk, int fd, const union address *peer, bool may_wait)
{
    if (!is_allowed(trunk->host->config, peer)) {
        refuse(trunk, fd, peer, "this address is not among \"allow\"");
    } else if (!trunk->stream && !trunk->up) {
        trunk->peer = *peer;
        trunk->stream = stream_accept(fd, NULL, &STREAM_EVENTS, trunk);
    } else if (may_wait) {
        trunk->second.fd = fd;
        trunk->second.peer = *peer;
        timer_start(trunk->second.timer, KNOCK_MS);
    } else {
        refuse(trunk, fd, peer, "the host is connected already");
    }
}

static void on_accepted(void *owner, int fd, const union address *peer)
{
    struct trunk *trunk = owner;

    admit(trunk, fd, peer, trunk->second.fd < 0);
}

static void on_second_waited(void *owner)
{
    struct trunk *trunk = owner;
    int fd = trunk->second.fd;

    trunk->second.fd = -1;
    admit(trunk, fd, &trunk->second.peer, false);
}

static void listen_for_host(struct trunk *trunk)
{
    list_remove(&trunk->answerer.link);
    trunk->answerer = (struct trunk_answerer){
        .address = trunk->host->config->listen, .accepted = on_accepted, .owner = trunk};
    trunk_ports_answer(&trunk->answerer);
}

static bool reach_out(struct trunk *trunk)
{
    const struct host_config *config = trunk->host->config;

    if (config->listens) {
        listen_for_host(trunk);
        if (!trunk->stream)
            host_set_state(trunk->host, HOST_DOWN, "it has not dialled in yet");
        return true;
    }
    trunk->stream = stream_dial(&config->address, config->tls, &STREAM_EVENTS, trunk);
    return trunk->stream != NULL;
}

static void on_retry(void *owner)
{
    struct trunk *trunk = owner;

    if (trunk->up && !trunk->stream)
        start_over(trunk, trunk->dropped);
    else if (!reach_out(trunk))
        retry_later(trunk);
}

void trunk_drop(struct trunk *trunk, const char *why)
{
    snprintf(trunk->dropped, sizeof trunk->dropped, "%s", why);
    stream_close(trunk->stream);
    trunk->stream = NULL;
    timer_start(trunk->retry, 0);
}

static bool same_way(const struct host_config *a, const struct host_config *b)
{
    if (a->listens || b->listens)
        return a->listens == b->listens && address_equal(&a->listen, &b->listen);
    return strcmp(a->address.host, b->address.host) == 0 && a->address.port == b->address.port &&
           !a->tls == !b->tls;
}

void trunk_reconfigure(struct trunk *trunk, const struct host_config *old)
{
    const struct host_config *config = trunk->host->config;

    trunk->delay_ms = FIRST_DELAY_MS;
    if (!same_way(old, config)) {
        list_remove(&trunk->answerer.link);
        if (config->listens)
            listen_for_host(trunk);
        trunk_drop(trunk, "its address has changed");
    } else if (trunk->stream && config->listens && !is_allowed(config, &trunk->peer)) {
        trunk_drop(trunk, "its address is no longer among \"allow\"");
    } else if (timer_running(trunk->retry)) {
        timer_start(trunk->retry, 0);
    }
}

struct stream *trunk_stream(const struct trunk *trunk)
{
    return trunk->up ? trunk->stream : NULL;
}

struct trunk *trunk_open(struct host *host, const struct trunk_events *events, void *owner)
{
    struct trunk *trunk = malloc(sizeof *trunk);

    if (!trunk)
        return NULL;
    *trunk = (struct trunk){.host = host,
                            .events = events,
                            .owner = owner,
                            .retry = timer_new(on_retry, trunk),
                            .delay_ms = FIRST_DELAY_MS,
                            .second = {.fd = -1, .timer = timer_new(on_second_waited, trunk)}};
    list_init(&trunk->answerer.link);
    if (trunk->retry && trunk->second.timer && reach_out(trunk))
        return trunk;
    trunk_close(trunk);
    return NULL;
}

void trunk_close(struct trunk *trunk)
{
    if (!trunk)
        return;
    list_remove(&trunk->answerer.link);
    stream_close(trunk->stream);
    timer_free(trunk->retry);
    timer_free(trunk->second.timer);
    if (trunk->second.fd >= 0)
        close(trunk->second.fd);
    free(trunk);
}
