#include "gateway/login/address_record.h"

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
    const struct address_record *first = a, *second = b;

    return memcmp(first->network.bytes, second->network.bytes, sizeof first->network.bytes);
}

static void unlist(struct address_record *record)
{
    if (!list_is_empty(&record->link))
        remembered_count--;
    list_remove(&record->link);
}

static void forget(struct address_record *record)
{
    unlist(record);
    tdelete(record, &tree, compare);
    free(record);
}

static struct address_record *add(const struct address_record *wanted)
{
    struct address_record *record = malloc(sizeof *record);

    if (!record)
        return NULL;
    *record = *wanted;
    list_init(&record->link);
    if (tsearch(record, &tree, compare))
        return record;
    free(record);
    return NULL;
}

struct address_record *address_record_get(const union address *address)
{
    const struct address_record wanted = {.network = network_of_record(address)};
    struct address_record *const *found = tfind(&wanted, &tree, compare);
    struct address_record *record = found ? *found : add(&wanted);

    if (record) {
        unlist(record);
        record->references++;
    }
    return record;
}

void address_record_put(struct address_record *record)
{
    if (--record->references > 0)
        return;
    if (address_record_failures(record) == 0) {
        forget(record);
        return;
    }
    list_append(&remembered, &record->link);
    remembered_count++;
    LIST_EACH (struct address_record, oldest, &remembered, link) {
        if (remembered_count <= REMEMBERED_MAX && address_record_failures(oldest) > 0)
            break;
        forget(oldest);
    }
}

unsigned address_record_failures(const struct address_record *record)
{
    return timer_now_ms() - record->failed_ms < MEMORY_MS ? record->failures : 0;
}

void address_record_note_failure(struct address_record *record)
{
    record->failures = address_record_failures(record) + 1;
    record->failed_ms = timer_now_ms();
}

uint64_t address_record_next_try_ms(const struct address_record *record)
{
    unsigned failures = address_record_failures(record);

    if (failures < FREE_TRIES)
        return 0;
    return record->failed_ms + (FIRST_WAIT_MS << MIN_OF(failures - FREE_TRIES, DOUBLINGS_MAX));
}

void address_records_forget(void)
{
    LIST_EACH (struct address_record, record, &remembered, link)
        forget(record);
}
