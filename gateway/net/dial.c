#include "gateway/net/dial.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/net/lookup.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/util.h"

enum { PATIENCE_MS = 10000 };

struct dial {
    const struct dial_events *events;
    void *owner;
    struct lookup_waiter waiter;
    struct lookup_answer found;
    size_t next;
    uint16_t port;
    struct turn *turn;
    struct watch *watch;
    struct timer *timer;
    int error; /* of the last attempt */
};

void dial_cancel(struct dial *dial)
{
    if (!dial)
        return;
    watch_close(dial->watch);
    timer_free(dial->timer);
    list_remove(&dial->waiter.link);
    free(dial);
}

static void fail(struct dial *dial, enum stream_end end, const char *detail)
{
    const struct dial_events *events = dial->events;
    void *owner = dial->owner;

    dial_cancel(dial);
    events->failed(owner, end, detail);
}

static void on_ready(void *owner, unsigned events);

/* Returns 0, or why the attempt could not begin. */
static int begin_attempt(struct dial *dial, const union address *address)
{
    int fd = socket(address->any.sa_family, SOCK_STREAM, 0);

    if (fd < 0)
        return errno;
    dial->watch = watch_new(fd, on_ready, dial);
    if (!dial->watch)
        return ENOMEM;
    socket_tune(fd);
    if (connect(fd, &address->any, address_size(address)) != 0 && errno != EINPROGRESS)
        return errno;
    watch_for(dial->watch, WATCH_WRITE);
    timer_start(dial->timer, PATIENCE_MS);
    return 0;
}

static void try_next(struct dial *dial)
{
    while (dial->next < dial->found.count) {
        watch_close(dial->watch);
        dial->watch = NULL;
        dial->error = begin_attempt(dial, &dial->found.addresses[dial->next++]);
        if (dial->error == 0)
            return;
    }
    bool ours = dial->error == EMFILE || dial->error == ENFILE || dial->error == ENOMEM;
    fail(dial, ours ? STREAM_EXHAUSTED : STREAM_UNREACHABLE, strerror(dial->error));
}

static void on_ready(void *owner, unsigned events UNUSED)
{
    struct dial *dial = owner;
    socklen_t size = sizeof dial->error;

    getsockopt(watch_fd(dial->watch), SOL_SOCKET, SO_ERROR, &dial->error, &size);
    /* A host that accepted and then reset may have said something first: let it be read. */
    if (dial->error != 0 && dial->error != ECONNRESET && dial->error != EPIPE) {
        try_next(dial);
        return;
    }
    struct dial done = *dial;
    dial->watch = NULL;
    dial_cancel(dial);
    done.events->connected(done.owner, watch_release(done.watch));
}

static void on_timer(void *owner)
{
    struct dial *dial = owner;

    dial->error = ETIMEDOUT;
    if (dial->found.count == 0)
        fail(dial, STREAM_UNRESOLVED, "no answer from the name server");
    else
        try_next(dial);
}

static void use_addresses(struct dial *dial)
{
    for (size_t i = 0; i < dial->found.count; i++) {
        union address *address = &dial->found.addresses[i];

        *(address->any.sa_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
            htons(dial->port);
    }
    timer_stop(dial->timer);
    if (dial->turn)
        turn_await(dial->turn, &dial->found.addresses[0], dial->timer);
    else
        timer_start(dial->timer, 0);
}

static void on_answered(struct lookup_waiter *waiter, const struct lookup_answer *answer)
{
    struct dial *dial = CONTAINER_OF(waiter, struct dial, waiter);

    dial->found = *answer;
    if (answer->count == 0)
        fail(dial, STREAM_UNRESOLVED, answer->error);
    else
        use_addresses(dial);
}

struct dial *dial_in_turn(const struct endpoint *endpoint, struct turn *turn,
                          const struct dial_events *events, void *owner)
{
    struct dial *dial = malloc(sizeof *dial);

    if (!dial)
        return NULL;
    *dial = (struct dial){.events = events, .owner = owner, .port = endpoint->port, .turn = turn};
    dial->waiter = (struct lookup_waiter){LIST_EMPTY_AT(dial->waiter.link), on_answered};
    dial->timer = timer_new(on_timer, dial);
    dial->found.count = address_parse(&dial->found.addresses[0], endpoint->host, endpoint->port);
    if (!dial->timer || (dial->found.count == 0 && !lookup_start(endpoint->host, &dial->waiter))) {
        dial_cancel(dial);
        return NULL;
    }
    if (dial->found.count > 0)
        use_addresses(dial);
    else
        timer_start(dial->timer, PATIENCE_MS);
    return dial;
}

struct dial *dial_start(const struct endpoint *endpoint, const struct dial_events *events,
                        void *owner)
{
    return dial_in_turn(endpoint, NULL, events, owner);
}
