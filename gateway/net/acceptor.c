#include "gateway/net/acceptor.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gateway/log/log.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"

/* Handshakes cost more than keys do, so a turn of the loop takes on only a few. */
enum { ACCEPTS_PER_TURN = 8, BACKLOG = 1024, REST_MS = 100 };

struct acceptor {
    struct watch *watch;
    struct timer *rest;
    int spare; /* given up for a moment when descriptors run out */
    acceptor_accepted *accepted;
    void *owner;
};

static void on_rested(void *owner)
{
    struct acceptor *acceptor = owner;

    if (acceptor->spare < 0)
        acceptor->spare = open("/dev/null", O_RDONLY);
    watch_for(acceptor->watch, WATCH_READ);
}

/* Hangs up on those who wait, who would otherwise hear nothing, and rests instead of spinning. */
static void shed(struct acceptor *acceptor)
{
    int fd, count = 0;

    log_warning("accept_failed", NULL, "turning connections away: %s", strerror(errno));
    if (acceptor->spare >= 0)
        close(acceptor->spare);
    while (count++ < BACKLOG && (fd = accept(watch_fd(acceptor->watch), NULL, NULL)) >= 0)
        close(fd);
    acceptor->spare = open("/dev/null", O_RDONLY);
    watch_for(acceptor->watch, 0);
    timer_start(acceptor->rest, REST_MS);
}

static void on_ready(void *owner, unsigned events UNUSED)
{
    struct acceptor *acceptor = owner;

    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        union address peer = {0};
        socklen_t size = sizeof peer;
        int fd = accept(watch_fd(acceptor->watch), &peer.any, &size);

        if (fd < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                shed(acceptor);
            return;
        }
        if (peer.any.sa_family != AF_UNIX)
            socket_tune(fd);
        acceptor->accepted(acceptor->owner, fd, &peer);
    }
}

struct acceptor *acceptor_adopt(int fd, acceptor_accepted *accepted, void *owner)
{
    struct acceptor *acceptor = malloc(sizeof *acceptor);

    if (!acceptor) {
        close(fd);
        return NULL;
    }
    *acceptor = (struct acceptor){.watch = watch_new(fd, on_ready, acceptor),
                                  .rest = timer_new(on_rested, acceptor),
                                  .spare = -1,
                                  .accepted = accepted,
                                  .owner = owner};
    if (!acceptor->watch || !acceptor->rest) {
        acceptor_close(acceptor);
        errno = ENOMEM;
        return NULL;
    }
    on_rested(acceptor);
    return acceptor;
}

struct acceptor *acceptor_open(const union address *address, bool v6_only,
                               acceptor_accepted *accepted, void *owner)
{
    int fd = socket(address->any.sa_family, SOCK_STREAM, 0), on = 1, only = v6_only;

    if (fd < 0)
        return NULL;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (address->any.sa_family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &only, sizeof only);
    if (bind(fd, &address->any, address_size(address)) == 0 && listen(fd, BACKLOG) == 0)
        return acceptor_adopt(fd, accepted, owner);

    int error = errno;
    close(fd);
    errno = error;
    return NULL;
}

void acceptor_close(struct acceptor *acceptor)
{
    if (!acceptor)
        return;
    watch_close(acceptor->watch);
    timer_free(acceptor->rest);
    if (acceptor->spare >= 0)
        close(acceptor->spare);
    free(acceptor);
}
