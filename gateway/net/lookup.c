#include "gateway/net/lookup.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <resolv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gateway/log/work.h"

struct lookup {
    struct list link, waiters;
    struct work work;
    struct lookup_answer answer;
    char name[];
};

static struct list lookups = LIST_EMPTY_AT(lookups);

static struct __res_state remembered;

void lookup_remember_servers(void)
{
    res_ninit(&remembered);
}

/* Each thread has a `_res` of its own, and it frees the IPv6 addresses that it is given. */
static void use_remembered_servers(void)
{
    if (res_init() != 0)
        return;
    _res.nscount = 0;
    for (int i = 0; i < remembered.nscount; i++) {
        if (remembered.nsaddr_list[i].sin_family != AF_INET) {
            struct sockaddr_in6 *copy = malloc(sizeof *copy);

            if (!copy)
                continue;
            *copy = *remembered._u._ext.nsaddrs[i];
            _res._u._ext.nsaddrs[_res.nscount] = copy;
        }
        _res._u._ext.nssocks[_res.nscount] = -1;
        _res.nsaddr_list[_res.nscount++] = remembered.nsaddr_list[i];
    }
    memcpy(_res.dnsrch, remembered.dnsrch, sizeof _res.dnsrch);
    _res.ndots = remembered.ndots;
}

static bool is_forbidden(const char *path)
{
    int fd = open(path, O_RDONLY);

    if (fd >= 0)
        close(fd);
    return fd < 0 && errno == EACCES;
}

/* The resolver passes over a file that it may not read, as one that was replaced under Landlock. */
static const char *explain(int status)
{
    if (is_forbidden(_PATH_RESCONF) || is_forbidden(_PATH_HOSTS))
        return "cannot read /etc/resolv.conf or /etc/hosts; with \"confine\", restart the gateway";
    return gai_strerror(status);
}

static void resolve(struct work *work)
{
    struct lookup *lookup = CONTAINER_OF(work, struct lookup, work);
    struct lookup_answer *answer = &lookup->answer;
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;

    if (remembered.nscount > 0 && is_forbidden(_PATH_RESCONF))
        use_remembered_servers();
    int status = getaddrinfo(lookup->name, NULL, &hints, &found);

    if (status != 0) {
        answer->error = explain(status);
        return;
    }
    for (struct addrinfo *at = found; at && answer->count < LOOKUP_ADDRESSES_MAX; at = at->ai_next)
        memcpy(&answer->addresses[answer->count++], at->ai_addr,
               MIN_OF(at->ai_addrlen, sizeof(union address)));
    freeaddrinfo(found);
}

static void on_resolved(struct work *work)
{
    struct lookup *lookup = CONTAINER_OF(work, struct lookup, work);
    struct lookup_waiter *waiter;

    list_remove(&lookup->link);
    while ((waiter = LIST_FRONT(struct lookup_waiter, &lookup->waiters, link)) != NULL) {
        list_remove(&waiter->link);
        waiter->answered(waiter, &lookup->answer);
    }
    free(lookup);
}

static struct lookup *lookup_of(const char *name)
{
    LIST_EACH (struct lookup, lookup, &lookups, link)
        if (strcmp(lookup->name, name) == 0)
            return lookup;

    size_t size = strlen(name) + 1;
    struct lookup *lookup = calloc(1, sizeof *lookup + size);

    if (!lookup)
        return NULL;
    memcpy(lookup->name, name, size);
    list_init(&lookup->waiters);
    list_append(&lookups, &lookup->link);
    work_start(&lookup->work, WORK_NAME, resolve, on_resolved);
    return lookup;
}

bool lookup_start(const char *name, struct lookup_waiter *waiter)
{
    struct lookup *lookup = lookup_of(name);

    if (lookup)
        list_append(&lookup->waiters, &waiter->link);
    return lookup != NULL;
}
