#include "gateway/session/batch/claim.h"

#include <strings.h>

#include "gateway/net/timer.h"
#include "gateway/session/batch/record_json.h"

/* A cold start of JES2 need not show, so a number is proof of one job for only so long. */
enum { CLAIM_SECONDS = CLAIM_HOURS * 60 * 60, SAME_JOB_SECONDS = 300 };

/* Oldest first. */
static struct claim claims[CLAIMS_MAX];
static size_t count;

static void drop(size_t index)
{
    count--;
    memmove(&claims[index], &claims[index + 1], (count - index) * sizeof *claims);
}

static void drop_expired(void)
{
    time_t now = time(NULL);

    for (size_t i = count; i-- > 0;)
        if (now - claims[i].time > CLAIM_SECONDS)
            drop(i);
}

const char *claims_conflict(const struct batch_place *place, const struct batch_owner *owner,
                            const struct deck_jobs *jobs)
{
    drop_expired();
    for (struct claim *claim = claims; claim < claims + count; claim++) {
        if (claim->state == CLAIM_PRINTED || !claim->owner.user[0] ||
            batch_owner_equal(&claim->owner, owner) ||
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

    for (size_t i = 0; i < count;) {
        if (claims[i].state != CLAIM_PRINTED)
            own += strcmp(claims[i++].owner.user, owner->user) == 0;
        else if (count + wanted > CLAIMS_MAX)
            drop(i);
        else
            i++;
    }
    return count + wanted <= CLAIMS_MAX && own + wanted <= CLAIMS_PER_USER_MAX;
}

bool claims_make(uint64_t deck, const struct batch_place *place, const struct batch_owner *owner,
                 const struct deck_jobs *jobs)
{
    if (!make_room(owner, jobs->count))
        return false;
    for (size_t i = 0; i < jobs->count; i++) {
        struct claim *claim = &claims[count++];

        *claim = (struct claim){.place = *place, .owner = *owner, .time = time(NULL), .deck = deck};
        memcpy(claim->job.name, jobs->names[i], JOB_NAME_SIZE);
    }
    return true;
}

void claims_send(uint64_t deck, uint64_t due_ms)
{
    for (struct claim *claim = claims; claim < claims + count; claim++) {
        if (claim->deck == deck && claim->state == CLAIM_UNSENT) {
            claim->state = CLAIM_EXPECTED;
            claim->sent_ms = timer_now_ms();
            claim->due_ms = due_ms;
        }
    }
}

void claims_take_back(uint64_t deck)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        if (claim->deck == deck && claim->state == CLAIM_EXPECTED)
            claim->state = CLAIM_UNSENT;
}

void claims_forsake(uint64_t deck)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        claim->forsaken |= claim->deck == deck;
}

const char *claims_namesake(uint64_t deck)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        for (struct claim *earlier = claims; claim->deck == deck && earlier < claim; earlier++)
            if (earlier->deck != deck && earlier->state == CLAIM_EXPECTED &&
                batch_place_equal(&earlier->place, &claim->place) &&
                batch_owner_equal(&earlier->owner, &claim->owner) &&
                strcmp(earlier->job.name, claim->job.name) == 0)
                return claim->job.name;
    return NULL;
}

void claims_doubt_numbers(const struct batch_place *place)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        claim->doubted |= claim->state >= CLAIM_PRINTING && batch_place_equal(&claim->place, place);
}

void claims_withdraw(uint64_t deck)
{
    for (size_t i = count; i-- > 0;)
        if (claims[i].deck == deck)
            drop(i);
}

static bool is_due(const struct claim *claim)
{
    return claim->state == CLAIM_EXPECTED && timer_now_ms() < claim->due_ms;
}

bool claims_are_due(const struct batch_place *place)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        if (is_due(claim) && batch_place_equal(&claim->place, place))
            return true;
    return false;
}

bool claims_await_user(const struct batch_place *place, bool only_due)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
        if ((only_due ? is_due(claim) : claim->state == CLAIM_EXPECTED) && claim->owner.user[0] &&
            batch_place_equal(&claim->place, place))
            return true;
    return false;
}

/* A folder's deck has no owner to lose a late listing. */
static bool may_answer(const struct claim *claim, const struct batch_place *place,
                       uint64_t began_ms)
{
    return claim->state == CLAIM_EXPECTED && claim->sent_ms <= began_ms &&
           batch_place_equal(&claim->place, place) && (claim->owner.user[0] || is_due(claim));
}

static bool names(const struct listing_label *label, const struct claim *claim)
{
    if (label->sign == KNOWN_BY_WORDS)
        return job_is_mentioned(label->head, claim->job.name);
    return strcmp(label->job.name, claim->job.name) == 0;
}

static bool is_wanted(const struct claim *claim)
{
    return is_due(claim) && !claim->forsaken;
}

/* Of one person's claims the oldest wins, but one that they have given up may never be answered. */
static struct claim *find_expected(const struct batch_place *place,
                                   const struct listing_label *label, uint64_t began_ms)
{
    struct claim *found = NULL;

    for (struct claim *claim = claims; claim < claims + count; claim++) {
        if (!may_answer(claim, place, began_ms) || (label && !names(label, claim)))
            continue;
        if (found && !batch_owner_equal(&found->owner, &claim->owner))
            return NULL;
        if (!found || (!is_wanted(found) && is_wanted(claim)))
            found = claim;
    }
    return found;
}

static struct claim *find_printed(const struct batch_place *place, const struct job_id *job)
{
    struct claim *latest = NULL;

    for (struct claim *claim = claims; claim < claims + count; claim++)
        if (claim->state >= CLAIM_PRINTING && claim->job.number == job->number &&
            strcmp(claim->job.name, job->name) == 0 && batch_place_equal(&claim->place, place))
            latest = claim;
    return latest;
}

/*
 * A CDC system gives a job another name, but sends its output back to the site that it came from.
 * That tells whose it is only while one person has jobs there.
 */
static struct claim *find_at_site(const struct batch_place *place, uint64_t began_ms)
{
    struct claim *found = find_expected(place, NULL, began_ms);

    return found && is_due(found) ? found : NULL;
}

/* More output of the job that has printed, or a new job that has got its name and number? */
static struct claim *choose(struct claim *printed, struct claim *expected)
{
    if (!printed->doubted && time(NULL) - printed->time < SAME_JOB_SECONDS)
        return printed;
    return batch_owner_equal(&printed->owner, &expected->owner) ? expected : NULL;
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

    if (printed)
        return expected ? choose(printed, expected) : printed;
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
    for (struct claim *claim = claims; claim < claims + count; claim++) {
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

void claim_expect_reprint(const struct claim *claim)
{
    if (count < CLAIMS_MAX)
        claims[count++] = (struct claim){.place = claim->place,
                                         .owner = claim->owner,
                                         .job = claim->job,
                                         .state = CLAIM_EXPECTED,
                                         .time = claim->time};
}

void claims_settle(uint64_t listing)
{
    for (struct claim *claim = claims; claim < claims + count; claim++)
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
    for (struct claim *claim = claims; claim < claims + count; claim++) {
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

    for (struct claim *claim = claims; claim < claims + count; claim++) {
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

void claims_from_json(const json_t *array)
{
    for (count = 0; count < MIN_OF(json_array_size(array), COUNT_OF(claims)); count++) {
        const json_t *item = json_array_get(array, count);
        struct claim *claim = &claims[count];

        record_json_read_job(item, &claim->place, &claim->job, &claim->owner);
        claim->time = (time_t)(record_json_number(item, "time") & INT64_MAX);
        claim->state =
            json_is_true(json_object_get(item, "printed")) ? CLAIM_PRINTED : CLAIM_EXPECTED;
    }
}
