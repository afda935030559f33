#include "gateway/session/owner.h"

enum { BUCKETS = 1024 };

/* Names come from the file and persons from a counter, so no visitor can choose a bucket. */
static struct list *bucket_of(const struct host *host, const char *user, uint64_t person)
{
    static struct list buckets[BUCKETS];
    uint64_t key = (uintptr_t)host / sizeof *host + span_hash(span_of_text(user)) + person;
    struct list *bucket = &buckets[key % BUCKETS];

    if (!bucket->next)
        list_init(bucket);
    return bucket;
}

void owner_set(struct session *session, uint64_t person)
{
    if (session->person == person && !list_is_empty(&session->in_owners))
        return;
    session->person = person;
    list_remove(&session->in_owners);
    if (session->user[0])
        list_append(bucket_of(session->host, session->user, person), &session->in_owners);
}

struct list *owner_candidates(const struct client *client, const struct host *host)
{
    static struct list none = LIST_EMPTY_AT(none);

    return client->user ? bucket_of(host, client->user->name, client->person) : &none;
}
