#include "gateway/net/lingering_close.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/util.h"

/* The cap keeps a flood of refused connections from holding descriptors. */
enum { PATIENCE_MS = 500, LINGERING_MAX = 128 };

struct lingering {
    struct watch *watch;
    struct timer *timer;
};

static unsigned lingering_count;

/* Throws input away. False once the peer has closed. */
static bool drain(int fd)
{
    char discarded[16 * 1024];
    ssize_t got = recv(fd, discarded, sizeof discarded, MSG_DONTWAIT);

    return got > 0 || (got < 0 && socket_would_block());
}

static void finish(void *owner)
{
    struct lingering *lingering = owner;

    watch_close(lingering->watch);
    timer_free(lingering->timer);
    free(lingering);
    lingering_count--;
}

static void on_ready(void *owner, unsigned events UNUSED)
{
    struct lingering *lingering = owner;

    if (!drain(watch_fd(lingering->watch)))
        finish(lingering);
}

void lingering_close(int fd)
{
    bool waits = shutdown(fd, SHUT_WR) == 0 && drain(fd) && lingering_count < LINGERING_MAX;
    struct lingering *lingering = waits ? malloc(sizeof *lingering) : NULL;

    if (!lingering) {
        close(fd);
        return;
    }
    lingering_count++;
    lingering->watch = watch_new(fd, on_ready, lingering);
    lingering->timer = timer_new(finish, lingering);
    if (!lingering->watch || !lingering->timer) {
        finish(lingering);
        return;
    }
    watch_for(lingering->watch, WATCH_READ);
    timer_start(lingering->timer, PATIENCE_MS);
}
