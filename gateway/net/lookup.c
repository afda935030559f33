#include "gateway/net/lookup.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/log/work.h"

struct lookup {
    struct list link, waiters;
    struct work work;
    struct lookup_answer answer;
    char name[];
};

static struct list lookups = LIST_EMPTY_AT(lookups);

static void resolve(struct work *work)
{
    struct lookup *lookup = CONTAINER_OF(work, struct lookup, work);
    struct lookup_answer *answer = &lookup->answer;
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
    int status = getaddrinfo(lookup->name, NULL, &hints, &found);

    answer->error = gai_strerror(status);
    if (status != 0)
        return;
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
