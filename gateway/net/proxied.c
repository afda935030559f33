#include "gateway/net/proxied.h"

#include <stdlib.h>
#include <unistd.h>

#include "gateway/log/log.h"
#include "gateway/net/proxy_header.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/list.h"

enum { PATIENCE_MS = 5000, WAITING_MAX = 256 };

struct proxied {
    struct list link;
    struct watch *watch;
    struct timer *timer;
    union address peer;
    acceptor_accepted *accepted;
    void *owner;
    size_t len;
    uint8_t header[PROXY_HEADER_MAX];
};

static struct list waiting = LIST_EMPTY_AT(waiting);
static unsigned waiting_count;

static void destroy(struct proxied *proxied)
{
    list_remove(&proxied->link);
    waiting_count--;
    watch_close(proxied->watch);
    timer_free(proxied->timer);
    free(proxied);
}

static void reject(void *owner)
{
    struct proxied *proxied = owner;
    char address[ADDRESS_TEXT_SIZE];

    log_warning("proxy_header_missing",
                &(struct log_subject){.address = address_format_ip(&proxied->peer, address)},
                "a trusted proxy sent no valid PROXY header");
    destroy(proxied);
}

/* Peeks first, since what follows the header belongs to the front end. */
static void on_ready(void *owner, unsigned events UNUSED)
{
    struct proxied *proxied = owner;
    int fd = watch_fd(proxied->watch);
    uint8_t *end = proxied->header + proxied->len;
    ssize_t got = recv(fd, end, sizeof proxied->header - proxied->len, MSG_PEEK);

    if (got <= 0) {
        if (got == 0 || !socket_would_block())
            destroy(proxied);
        return;
    }
    struct span rest = span_of(proxied->header, proxied->len + (size_t)got);
    union address client;
    enum proxy_result result = proxy_header_parse(&rest, &client);
    size_t ours = (size_t)got - (result == PROXY_INCOMPLETE ? 0 : rest.len);

    if (result == PROXY_INVALID || recv(fd, end, ours, 0) != (ssize_t)ours) {
        reject(proxied);
    } else if (result == PROXY_INCOMPLETE) {
        proxied->len += ours;
    } else {
        watch_release(proxied->watch);
        proxied->watch = NULL;
        proxied->accepted(proxied->owner, fd, result == PROXY_CLIENT ? &client : &proxied->peer);
        destroy(proxied);
    }
}

void proxied_await(int fd, const union address *proxy, acceptor_accepted *accepted, void *owner)
{
    struct proxied *proxied = malloc(sizeof *proxied);

    if (!proxied) {
        close(fd);
        return;
    }
    if (waiting_count == WAITING_MAX)
        reject(LIST_FRONT(struct proxied, &waiting, link));
    *proxied = (struct proxied){.peer = *proxy, .accepted = accepted, .owner = owner};
    list_append(&waiting, &proxied->link);
    waiting_count++;
    proxied->watch = watch_new(fd, on_ready, proxied);
    proxied->timer = timer_new(reject, proxied);
    if (!proxied->watch || !proxied->timer) {
        destroy(proxied);
        return;
    }
    watch_for(proxied->watch, WATCH_READ);
    timer_start(proxied->timer, PATIENCE_MS);
}

void proxied_cancel(const void *owner)
{
    LIST_EACH (struct proxied, proxied, &waiting, link)
        if (proxied->owner == owner)
            destroy(proxied);
}
