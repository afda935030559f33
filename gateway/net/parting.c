#include "gateway/net/parting.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/util.h"

/* The cap keeps a flood of refused connections from holding descriptors. */
enum { PATIENCE_MS = 500, PARTINGS_MAX = 128 };

struct parting {
    struct watch *watch;
    struct timer *timer;
};

static unsigned parting_count;

/* Throws input away. False once the peer has closed. */
static bool drain(int fd)
{
    char discarded[16 * 1024];
    ssize_t got = recv(fd, discarded, sizeof discarded, MSG_DONTWAIT);

    return got > 0 || (got < 0 && socket_would_block());
}

static void finish(void *owner)
{
    struct parting *parting = owner;

    watch_close(parting->watch);
    timer_free(parting->timer);
    free(parting);
    parting_count--;
}

static void on_ready(void *owner, unsigned events UNUSED)
{
    struct parting *parting = owner;

    if (!drain(watch_fd(parting->watch)))
        finish(parting);
}

void part_with(int fd)
{
    bool waits = shutdown(fd, SHUT_WR) == 0 && drain(fd) && parting_count < PARTINGS_MAX;
    struct parting *parting = waits ? malloc(sizeof *parting) : NULL;

    if (!parting) {
        close(fd);
        return;
    }
    parting_count++;
    parting->watch = watch_new(fd, on_ready, parting);
    parting->timer = timer_new(finish, parting);
    if (!parting->watch || !parting->timer) {
        finish(parting);
        return;
    }
    watch_for(parting->watch, WATCH_READ);
    timer_start(parting->timer, PATIENCE_MS);
}
