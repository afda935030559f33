#include "gateway/net/dial.h"

#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/util.h"

enum { ADDRESSES_MAX = 8, PATIENCE_MS = 10000 };

struct dial {
    const struct dial_events *events; /* NULL once cancelled */
    void *owner;
    uv_getaddrinfo_t lookup;
    bool looking_up;
    union address addresses[ADDRESSES_MAX];
    size_t count, next;
    uint16_t port;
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
    dial->events = NULL;
    if (dial->looking_up)
        uv_cancel((uv_req_t *)&dial->lookup);
    else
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
    while (dial->next < dial->count) {
        watch_close(dial->watch);
        dial->watch = NULL;
        dial->error = begin_attempt(dial, &dial->addresses[dial->next++]);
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
    if (dial->looking_up)
        fail(dial, STREAM_UNRESOLVED, "no answer from the name server");
    else
        try_next(dial);
}

static void on_looked_up(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found)
{
    struct dial *dial = lookup->data;

    dial->looking_up = false;
    for (struct addrinfo *at = found; at && dial->count < ADDRESSES_MAX; at = at->ai_next) {
        union address *address = &dial->addresses[dial->count++];

        memcpy(address, at->ai_addr, MIN_OF(at->ai_addrlen, sizeof *address));
        *(at->ai_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
            htons(dial->port);
    }
    uv_freeaddrinfo(found);
    if (!dial->events)
        free(dial);
    else if (status != 0)
        fail(dial, STREAM_UNRESOLVED, uv_strerror(status));
    else
        try_next(dial);
}

static bool look_up(struct dial *dial, const struct endpoint *endpoint)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};

    dial->lookup.data = dial;
    dial->looking_up = uv_getaddrinfo(uv_default_loop(), &dial->lookup, on_looked_up,
                                      endpoint->host, NULL, &hints) == 0;
    timer_start(dial->timer, PATIENCE_MS);
    return dial->looking_up;
}

struct dial *dial_start(const struct endpoint *endpoint, const struct dial_events *events,
                        void *owner)
{
    struct dial *dial = malloc(sizeof *dial);

    if (!dial)
        return NULL;
    *dial = (struct dial){.events = events, .owner = owner, .port = endpoint->port};
    dial->timer = timer_new(on_timer, dial);
    if (dial->timer && address_parse(&dial->addresses[0], endpoint->host, endpoint->port)) {
        dial->count = 1;
        timer_start(dial->timer, 0);
    } else if (!dial->timer || !look_up(dial, endpoint)) {
        dial_cancel(dial);
        return NULL;
    }
    return dial;
}
