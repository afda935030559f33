#include "gateway/net/watch.h"

#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/net/liveness.h"
#include "gateway/net/timer.h"

_Static_assert(WATCH_READ == (int)UV_READABLE && WATCH_WRITE == (int)UV_WRITABLE &&
                   WATCH_HANG_UP == (int)UV_DISCONNECT,
               "events pass to and from libuv unchanged");

/* A peer that has vanished is found after a minute. */
enum { KEEPALIVE_IDLE_SECONDS = 30, KEEPALIVE_PROBE_SECONDS = 10, KEEPALIVE_PROBES = 3 };

/* Left alone, the kernel would queue megabytes of stale screens for a slow reader. */
enum { UNSENT_BYTES_MAX = 64 * 1024 };

enum { COMPUTING_NS_PER_TURN = 2 * 1000 * 1000 };

/* Since Linux 6.15. Without it, probes of a closed window come up to two minutes apart. */
#ifndef TCP_RTO_MAX_MS
#define TCP_RTO_MAX_MS 44
#endif

struct watch {
    uv_poll_t handle;
    watch_ready *ready;
    void *owner;
    unsigned events;
    struct liveness peer;
};

struct watch *watch_new(int fd, watch_ready *ready, void *owner)
{
    struct watch *watch = malloc(sizeof *watch);

    if (!watch || uv_poll_init(uv_default_loop(), &watch->handle, fd) != 0) {
        free(watch);
        close(fd);
        return NULL;
    }
    watch->handle.data = watch;
    watch->ready = ready;
    watch->owner = owner;
    watch->peer = (struct liveness){LIST_EMPTY_AT(watch->peer.link), timer_now_ms(), fd};
    watch->events = 0;
    return watch;
}

static void on_poll(uv_poll_t *handle, int status, int events)
{
    struct watch *watch = handle->data;

    if (status < 0) {
        watch->events = 0;
        events = WATCH_READ | WATCH_WRITE | WATCH_HANG_UP;
    }
    if (events & WATCH_READ)
        watch->peer.heard_ms = timer_now_ms();
    watch->ready(watch->owner, (unsigned)events);
}

void watch_for(struct watch *watch, unsigned events)
{
    liveness_suspect(&watch->peer);
    if (events == watch->events)
        return;
    watch->events = events;
    uv_poll_start(&watch->handle, (int)events, on_poll);
}

/* The loop's clock stands still during a turn. The first who asks in each is always allowed. */
bool watch_may_compute(void)
{
    static uint64_t turn, began_ns;

    if (turn != timer_now_ms()) {
        turn = timer_now_ms();
        began_ns = uv_hrtime();
    }
    return uv_hrtime() - began_ns < COMPUTING_NS_PER_TURN;
}

int watch_fd(const struct watch *watch)
{
    return watch->peer.fd;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

int watch_release(struct watch *watch)
{
    list_remove(&watch->peer.link);
    uv_close((uv_handle_t *)&watch->handle, on_closed);
    return watch->peer.fd;
}

void watch_close(struct watch *watch)
{
    if (watch)
        close(watch_release(watch));
}

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

void socket_tune(int fd)
{
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_SECONDS);
    set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_PROBE_SECONDS);
    set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
    set_option(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, UNSENT_BYTES_MAX);
    set_option(fd, IPPROTO_TCP, TCP_RTO_MAX_MS, KEEPALIVE_PROBE_SECONDS * 1000);
    /* Telnet's Synch is urgent data, of which the kernel would take one byte out of the stream. */
    set_option(fd, SOL_SOCKET, SO_OOBINLINE, 1);
}

bool socket_would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}
