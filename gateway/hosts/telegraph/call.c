#include "gateway/hosts/telegraph/call.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/net/timer.h"
#include "protocols/base/list.h"

/* SIMH can take two seconds to accept a call that its kernel has answered. It then greets. */
enum { ACCEPT_MS = 2500 };

/* An address or a device. Without calls it stays only for its rest, and has no timer. */
struct destination {
    struct list link;
    struct list waiting;  /* for their turn to dial */
    struct list unheard;  /* dialled, and perhaps not yet taken by the host */
    struct list clearing; /* hung up by their owners, but still connected */
    unsigned calls;
    bool all_may_ring; /* after a failure, so that they need not time out one after another */
    uint64_t rest_until_ms;
    struct timer *timer;
    uint16_t port;
    char name[];
};

struct call {
    struct list link;
    struct destination *destination;
    struct call_target target;
    const struct call_events *events; /* NULL while it is clearing */
    void *owner;
    struct serial_port *port;
    struct stream *stream;
    enum { UNANSWERED, CONNECTED, OVER } state;
    uint64_t since_ms; /* it has been on its list */
    uint64_t told_ms;  /* the end of the rest that its owner knows of */
};

static struct list destinations = LIST_EMPTY_AT(destinations);
static uint64_t restarted_ms; /* 0 in a gateway's first run */

void calls_start(const char *state_dir)
{
    static bool started;
    char path[PATH_MAX];

    if (started)
        return;
    started = true;
    snprintf(path, sizeof path, "%s/dialled", state_dir);
    /* Without the file, the next run could not tell that it is not the first. */
    if (access(path, F_OK) == 0 || !file_store(path, span_of(NULL, 0)))
        restarted_ms = timer_now_ms();
}

static void rest_from(uint64_t hang_up_ms, const struct call *call)
{
    struct destination *destination = call->destination;

    destination->rest_until_ms =
        MAX_OF(destination->rest_until_ms, hang_up_ms + call->target.rest_seconds * UINT64_C(1000));
}

static void move_to(struct list *list, struct call *call)
{
    list_remove(&call->link);
    list_append(list, &call->link);
    call->since_ms = timer_now_ms();
}

static void review_soon(struct destination *destination)
{
    timer_start(destination->timer, 0);
}

static void disconnect(struct call *call)
{
    struct destination *destination = call->destination;

    /* A call that was still ringing may have been answered a moment ago. */
    if (call->state == CONNECTED || (call->state == UNANSWERED && call->stream))
        rest_from(timer_now_ms(), call);
    stream_close(call->stream);
    serial_close(call->port);
    call->stream = NULL;
    call->port = NULL;
    call->state = OVER;
    list_remove(&call->link);
    review_soon(destination);
}

static void call_free(struct call *call)
{
    struct destination *destination = call->destination;

    disconnect(call);
    free(call);
    if (--destination->calls == 0) {
        timer_free(destination->timer);
        destination->timer = NULL;
    }
}

static void on_ready(void *owner)
{
    struct call *call = owner;

    call->state = CONNECTED;
    call->since_ms = timer_now_ms();
    review_soon(call->destination);
    call->events->stream.ready(call->owner);
}

static void on_data(void *owner, struct span bytes)
{
    struct call *call = owner;

    if (!call->events)
        return;
    if (!list_is_empty(&call->link)) {
        list_remove(&call->link);
        review_soon(call->destination);
    }
    call->events->stream.data(call->owner, bytes);
}

static void on_drained(void *owner)
{
    struct call *call = owner;

    if (call->events)
        call->events->stream.drained(call->owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct call *call = owner;
    char why[STREAM_DETAIL_SIZE];

    if (!call->events) {
        call_free(call);
        return;
    }
    if (call->state == UNANSWERED) {
        call->destination->all_may_ring = true;
        call->state = OVER;
    }
    snprintf(why, sizeof why, "%s", detail);
    disconnect(call);
    call->events->stream.ended(call->owner, end, why);
}

static const struct stream_events STREAM_EVENTS = {on_ready, on_data, on_drained, on_ended};

static void on_port_opened(void *owner, int fd)
{
    struct call *call = owner;

    call->stream = stream_accept(fd, NULL, &STREAM_EVENTS, call);
    if (!call->stream)
        on_ended(call, STREAM_EXHAUSTED, "out of memory");
}

static void on_port_failed(void *owner, const char *detail)
{
    on_ended(owner, STREAM_UNREACHABLE, detail);
}

static void dial(struct call *call)
{
    static const struct serial_events PORT_EVENTS = {on_port_opened, on_port_failed};
    const struct call_target *target = &call->target;

    move_to(&call->destination->unheard, call);
    if (target->serial->device)
        call->port = serial_open(target->serial, &PORT_EVENTS, call);
    else if (target->greets)
        call->stream = stream_dial_in_turn(target->address, target->tls, &STREAM_EVENTS, call);
    else
        call->stream = stream_dial(target->address, target->tls, &STREAM_EVENTS, call);
    if (!call->port && !call->stream)
        on_ended(call, STREAM_EXHAUSTED, "out of memory");
}

/* SIMH's backlog is one: of several calls at once, some would seem answered and never reach it. */
static bool is_ringing(const struct destination *destination)
{
    const struct list *last = destination->unheard.prev;

    return last != &destination->unheard &&
           CONTAINER_OF(last, struct call, link)->state == UNANSWERED;
}

/* How long the host may yet take to accept a call. */
static uint64_t time_to_accept(struct destination *destination, uint64_t now_ms)
{
    uint64_t longest_ms = 0;

    LIST_EACH (struct call, call, &destination->unheard, link) {
        if (call->state == UNANSWERED)
            longest_ms = ACCEPT_MS;
        else if (call->since_ms + ACCEPT_MS > now_ms)
            longest_ms = MAX_OF(longest_ms, call->since_ms + ACCEPT_MS - now_ms);
        else
            list_remove(&call->link);
    }
    return longest_ms;
}

/* This may free the last call, so it is the last thing that a review does. */
static void clear_first(struct destination *destination, uint64_t now_ms)
{
    struct call *call = LIST_FRONT(struct call, &destination->clearing, link);
    uint64_t deadline_ms = call->since_ms + ACCEPT_MS;
    uint64_t wait_ms = deadline_ms > now_ms ? time_to_accept(destination, now_ms) : 0;

    if (wait_ms > 0)
        timer_start(destination->timer, MIN_OF(wait_ms, deadline_ms - now_ms));
    else
        call_free(call);
}

static void keep_waiting(struct destination *destination, uint64_t now_ms)
{
    timer_start(destination->timer, destination->rest_until_ms - now_ms);
    LIST_EACH (struct call, call, &destination->waiting, link) {
        if (call->told_ms != destination->rest_until_ms)
            call->events->resting(call->owner, destination->rest_until_ms - now_ms);
        call->told_ms = destination->rest_until_ms;
    }
}

static void review(void *owner)
{
    struct destination *destination = owner;
    struct call *next = LIST_FRONT(struct call, &destination->waiting, link);
    uint64_t now_ms = timer_now_ms();

    if (!list_is_empty(&destination->clearing)) {
        clear_first(destination, now_ms);
    } else if (!next) {
        destination->all_may_ring = false;
    } else if (destination->rest_until_ms > now_ms) {
        keep_waiting(destination, now_ms);
    } else if (destination->all_may_ring || !is_ringing(destination)) {
        review_soon(destination);
        dial(next);
    }
}

/* `localhost` and 127.0.0.1 are one destination. */
static const char *name_of(const struct call_target *target, char text[static ADDRESS_TEXT_SIZE])
{
    union address address;

    if (target->serial->device)
        return target->serial->device;
    return address_of_endpoint(&address, target->address) ? address_format_ip(&address, text)
                                                          : target->address->host;
}

static struct destination *add_destination(const char *name, uint16_t port)
{
    size_t size = strlen(name) + 1;
    struct destination *destination = calloc(1, sizeof *destination + size);

    if (!destination)
        return NULL;
    list_init(&destination->waiting);
    list_init(&destination->unheard);
    list_init(&destination->clearing);
    destination->port = port;
    memcpy(destination->name, name, size);
    list_append(&destinations, &destination->link);
    return destination;
}

/* It also forgets those that have no calls, and have had their rest. */
static struct destination *destination_of(const struct call_target *target)
{
    char text[ADDRESS_TEXT_SIZE];
    const char *name = name_of(target, text);

    LIST_EACH (struct destination, known, &destinations, link) {
        if (known->port == target->address->port && strcasecmp(known->name, name) == 0)
            return known;
        if (known->calls == 0 && known->rest_until_ms <= timer_now_ms()) {
            list_remove(&known->link);
            free(known);
        }
    }
    return add_destination(name, target->address->port);
}

struct call *call_place(const struct call_target *target, const struct call_events *events,
                        void *owner)
{
    struct destination *destination = destination_of(target);
    struct call *call = destination ? malloc(sizeof *call) : NULL;

    if (call && !destination->timer)
        destination->timer = timer_new(review, destination);
    if (!call || !destination->timer) {
        free(call);
        return NULL;
    }
    *call = (struct call){
        .destination = destination, .target = *target, .events = events, .owner = owner};
    list_append(&destination->waiting, &call->link);
    destination->calls++;
    if (restarted_ms != 0)
        rest_from(restarted_ms, call);
    review_soon(destination);
    return call;
}

struct stream *call_stream(const struct call *call)
{
    return call->state == CONNECTED ? call->stream : NULL;
}

void call_send_break(struct call *call)
{
    serial_send_break(call->port);
}

void call_hang_up(struct call *call)
{
    if (!call)
        return;
    list_remove(&call->link);
    if (call->state != CONNECTED || call->target.rest_seconds == 0 ||
        time_to_accept(call->destination, timer_now_ms()) == 0) {
        call_free(call);
        return;
    }
    call->events = NULL;
    move_to(&call->destination->clearing, call);
    review_soon(call->destination);
}
