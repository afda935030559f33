#include "gateway/session/batch/claim.h"

#include <stdlib.h>
#include <strings.h>

#include "gateway/net/timer.h"
#include "gateway/session/batch/record_json.h"

/* After a cold start, JES2 gives out the same numbers again. So a new claim soon wins over one that
 * has the listing's number. */
enum { CLAIM_SECONDS = CLAIM_HOURS * 60 * 60, SAME_JOB_SECONDS = 300 };

/* Oldest first. */
static struct list claims = LIST_EMPTY_AT(claims);
static size_t count;

static void drop(struct claim *claim)
{
    list_remove(&claim->link);
    free(claim);
    count--;
}

static void drop_expired(void)
{
    time_t now = time(NULL);

    LIST_EACH (struct claim, claim, &claims, link)
        if (now - claim->time > CLAIM_SECONDS)
            drop(claim);
}

static struct claim *append(void)
{
    struct claim *claim = calloc(1, sizeof *claim);

    if (claim) {
        list_append(&claims, &claim->link);
        count++;
    }
    return claim;
}

const char *claims_conflict(const struct batch_place *place, const struct batch_owner *owner,
                            const struct deck_jobs *jobs)
{
    drop_expired();
    LIST_EACH (struct claim, claim, &claims, link) {
        if (claim->state == CLAIM_PRINTED || batch_owner_equal(&claim->owner, owner) ||
            strcasecmp(claim->place.host, place->host) != 0)
            continue;
        for (size_t i = 0; i < jobs->count; i++)
            if (strcmp(claim->job.name, jobs->names[i]) == 0)
                return jobs->names[i];
    }
    return NULL;
}

static bool make_room(const struct batch_owner *owner, size_t wanted)
{
    size_t own = 0;

    LIST_EACH (struct claim, claim, &claims, link) {
        if (claim->state != CLAIM_PRINTED)
            own += strcmp(claim->owner.user, owner->user) == 0;
        else if (count + wanted > CLAIMS_MAX)
            drop(claim);
    }
    return count + wanted <= CLAIMS_MAX && own + wanted <= CLAIMS_PER_USER_MAX;
}

bool claims_make(uint64_t deck, const struct batch_place *place, const struct batch_owner *owner,
                 const struct deck_jobs *jobs)
{
    if (!make_room(owner, jobs->count))
        return false;
    for (size_t i = 0; i < jobs->count; i++) {
        struct claim *claim = append();

        if (!claim) {
            claims_withdraw(deck);
            return false;
        }
        claim->place = *place;
        claim->owner = *owner;
        claim->time = time(NULL);
        claim->deck = deck;
        memcpy(claim->job.name, jobs->names[i], JOB_NAME_SIZE);
    }
    return true;
}

void claims_send(uint64_t deck, uint64_t due_ms)
{
    LIST_EACH (struct claim, claim, &claims, link) {
        if (claim->deck == deck && claim->state == CLAIM_UNSENT) {
            claim->state = CLAIM_EXPECTED;
            claim->sent_ms = timer_now_ms();
            claim->due_ms = due_ms;
        }
    }
}

void claims_take_back(uint64_t deck)
{
    LIST_EACH (struct claim, claim, &claims, link)
        if (claim->deck == deck && claim->state == CLAIM_EXPECTED)
            claim->state = CLAIM_UNSENT;
}

void claims_withdraw(uint64_t deck)
{
    LIST_EACH (struct claim, claim, &claims, link)
        if (claim->deck == deck)
            drop(claim);
}

static bool is_due(const struct claim *claim)
{
    return claim->state == CLAIM_EXPECTED && timer_now_ms() < claim->due_ms;
}

bool claims_are_due(const struct batch_place *place)
{
    LIST_EACH (struct claim, claim, &claims, link)
        if (is_due(claim) && batch_place_equal(&claim->place, place))
            return true;
    return false;
}

static bool may_answer(const struct claim *claim, const struct batch_place *place,
                       uint64_t began_ms)
{
    return claim->state == CLAIM_EXPECTED && claim->sent_ms <= began_ms &&
           batch_place_equal(&claim->place, place);
}

static bool names(const struct listing_label *label, const struct claim *claim)
{
    if (label->sign == KNOWN_BY_WORDS)
        return job_is_mentioned(label->head, claim->job.name);
    return strcmp(label->job.name, claim->job.name) == 0;
}

/* Of one person's claims the oldest wins, but one whose time is up may never be answered. */
static struct claim *find_expected(const struct batch_place *place,
                                   const struct listing_label *label, uint64_t began_ms)
{
    struct claim *found = NULL;

    LIST_EACH (struct claim, claim, &claims, link) {
        if (!may_answer(claim, place, began_ms) || !names(label, claim))
            continue;
        if (found && !batch_owner_equal(&found->owner, &claim->owner))
            return NULL;
        if (!found || (!is_due(found) && is_due(claim)))
            found = claim;
    }
    return found;
}

static struct claim *find_printed(const struct batch_place *place, const struct job_id *job)
{
    struct claim *latest = NULL;

    LIST_EACH (struct claim, claim, &claims, link)
        if (claim->state >= CLAIM_PRINTING && claim->job.number == job->number &&
            strcmp(claim->job.name, job->name) == 0 && batch_place_equal(&claim->place, place))
            latest = claim;
    return latest;
}

/* A CDC system gives a job another name, but sends its output back to the site that it came from.
 */
static struct claim *find_at_site(const struct batch_place *place, uint64_t began_ms)
{
    LIST_EACH (struct claim, claim, &claims, link)
        if (is_due(claim) && may_answer(claim, place, began_ms))
            return claim;
    return NULL;
}

struct claim *claims_match(const struct batch_place *place, const struct listing_label *label,
                           uint64_t began_ms)
{
    bool separated = label->sign == KNOWN_BY_SEPARATOR;

    drop_expired();
    if (label->sign == KNOWN_BY_NOTHING || (separated && strcmp(label->job.kind, "JOB") != 0))
        return NULL;
    struct claim *expected = find_expected(place, label, began_ms);
    struct claim *printed = separated ? find_printed(place, &label->job) : NULL;

    if (printed && (!expected || time(NULL) - printed->time < SAME_JOB_SECONDS))
        return printed;
    return expected || place->site == 0 ? expected : find_at_site(place, began_ms);
}

static void begin_printing(struct claim *claim, unsigned number, uint64_t listing)
{
    claim->state = CLAIM_PRINTING;
    claim->job.number = number;
    claim->listing = listing;
    claim->time = time(NULL);
}

static void answer_sibling(const struct claim *answered, const char *name)
{
    LIST_EACH (struct claim, claim, &claims, link) {
        if (claim->deck == answered->deck && claim->state == CLAIM_EXPECTED &&
            strcmp(claim->job.name, name) == 0) {
            begin_printing(claim, 0, answered->listing);
            return;
        }
    }
}

void claim_answer(struct claim *claim, const struct listing_label *label, uint64_t listing)
{
    struct span head = label->head;
    char name[JOB_NAME_SIZE];

    if (claim->state != CLAIM_EXPECTED)
        return;
    begin_printing(claim, label->job.number, listing);
    if (label->sign == KNOWN_BY_JOB_CARD && claim->deck != 0 && job_card_find(&head, name))
        while (job_card_find(&head, name))
            answer_sibling(claim, name);
}

void claims_settle(uint64_t listing)
{
    LIST_EACH (struct claim, claim, &claims, link)
        if (claim->state == CLAIM_PRINTING && claim->listing == listing)
            claim->state = CLAIM_PRINTED;
}

static void insert_id(struct deck_listings *listings, uint64_t id)
{
    size_t at = 0;

    while (at < listings->count && listings->ids[at] < id)
        at++;
    if (at < listings->count && listings->ids[at] == id)
        return;
    memmove(&listings->ids[at + 1], &listings->ids[at], (listings->count++ - at) * sizeof id);
    listings->ids[at] = id;
}

void claims_collect(uint64_t deck, struct deck_listings *listings)
{
    *listings = (struct deck_listings){0};
    LIST_EACH (struct claim, claim, &claims, link) {
        if (claim->deck == deck && claim->state == CLAIM_PRINTED)
            insert_id(listings, claim->listing);
        else if (claim->deck == deck && !listings->missing)
            listings->missing = claim->job.name;
    }
}

/* After a crash, a deck that was about to be sent may have been. */
json_t *claims_to_json(void)
{
    json_t *array = json_array();

    LIST_EACH (struct claim, claim, &claims, link) {
        json_t *item = json_pack("{sI sb}", "time", (json_int_t)claim->time, "printed",
                                 claim->state == CLAIM_PRINTED);

        item = record_json_add_job(item, &claim->place, &claim->job, &claim->owner);
        if (json_array_append_new(array, item) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

bool claims_from_json(const json_t *array)
{
    for (size_t i = 0; i < MIN_OF(json_array_size(array), (size_t)CLAIMS_MAX); i++) {
        const json_t *item = json_array_get(array, i);
        struct claim *claim = append();

        if (!claim)
            return false;
        record_json_read_job(item, &claim->place, &claim->job, &claim->owner);
        claim->time = (time_t)(record_json_number(item, "time") & INT64_MAX);
        claim->state =
            json_is_true(json_object_get(item, "printed")) ? CLAIM_PRINTED : CLAIM_EXPECTED;
    }
    return true;
}

void claims_forget(void)
{
    LIST_EACH (struct claim, claim, &claims, link)
        drop(claim);
}
