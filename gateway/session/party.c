#include "gateway/session/party.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/net/timer.h"

/* After the free tries, each failure doubles the wait: 1, 2, 4, 8 and then 16 seconds. */
enum { FREE_TRIES = 3, FIRST_WAIT_MS = 1000, DOUBLINGS_MAX = 4 };
enum { MEMORY_MS = 15 * 60 * 1000, REMEMBERED_MAX = 16384 };

static void *tree;
static struct list remembered = LIST_EMPTY_AT(remembered); /* oldest first */
static unsigned remembered_count;

static int compare(const void *a, const void *b)
{
    const struct party *first = a, *second = b;

    return memcmp(first->network.bytes, second->network.bytes, sizeof first->network.bytes);
}

static void unlist(struct party *party)
{
    if (!list_is_empty(&party->link))
        remembered_count--;
    list_remove(&party->link);
}

static void forget(struct party *party)
{
    unlist(party);
    tdelete(party, &tree, compare);
    free(party);
}

static struct party *add(const struct party *wanted)
{
    struct party *party = malloc(sizeof *party);

    if (!party)
        return NULL;
    *party = *wanted;
    list_init(&party->link);
    if (tsearch(party, &tree, compare))
        return party;
    free(party);
    return NULL;
}

struct party *party_get(const union address *address)
{
    const struct party wanted = {.network = network_of_party(address)};
    struct party *const *found = tfind(&wanted, &tree, compare);
    struct party *party = found ? *found : add(&wanted);

    if (party) {
        unlist(party);
        party->references++;
    }
    return party;
}

void party_put(struct party *party)
{
    if (--party->references > 0)
        return;
    if (party_failures(party) == 0) {
        forget(party);
        return;
    }
    list_append(&remembered, &party->link);
    remembered_count++;
    LIST_EACH (struct party, oldest, &remembered, link) {
        if (remembered_count <= REMEMBERED_MAX && party_failures(oldest) > 0)
            break;
        forget(oldest);
    }
}

unsigned party_failures(const struct party *party)
{
    return timer_now_ms() - party->failed_ms < MEMORY_MS ? party->failures : 0;
}

void party_note_failure(struct party *party)
{
    party->failures = party_failures(party) + 1;
    party->failed_ms = timer_now_ms();
}

uint64_t party_next_try_ms(const struct party *party)
{
    unsigned failures = party_failures(party);

    if (failures < FREE_TRIES)
        return 0;
    return party->failed_ms + (FIRST_WAIT_MS << MIN_OF(failures - FREE_TRIES, DOUBLINGS_MAX));
}

void parties_forget(void)
{
    LIST_EACH (struct party, party, &remembered, link)
        forget(party);
}
