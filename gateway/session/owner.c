#include "gateway/session/owner.h"

enum { BUCKETS = 1024 };

/* Names come from the file and persons from a counter, so no visitor can choose a bucket. */
static struct list *bucket_of(const char *user, uint64_t person)
{
    static struct list buckets[BUCKETS];
    struct list *bucket = &buckets[(span_hash(span_of_text(user)) + person) % BUCKETS];

    if (!bucket->next)
        list_init(bucket);
    return bucket;
}

void owner_set(struct session *session, uint64_t person)
{
    session->person = person;
    list_remove(&session->in_owners);
    if (session->user[0])
        list_append(bucket_of(session->user, person), &session->in_owners);
}

struct list *owner_candidates(const struct client *client)
{
    static struct list none = LIST_EMPTY_AT(none);

    return client->user ? bucket_of(client->user->name, client->person) : &none;
}
