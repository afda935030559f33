/*
 * Whose a job's name is. A claim is made before a deck is sent, and keeps the name from everybody
 * else until its listing has been stored, or for CLAIM_HOURS. It is then kept a while longer, for
 * more output under the same job number.
 */
#pragma once

#include <jansson.h>

#include "gateway/session/batch/listing.h"
#include "protocols/batch/splitter.h"

enum { CLAIM_HOURS = 24, CLAIMS_MAX = 1024, CLAIMS_PER_USER_MAX = 256 };

enum claim_state {
    CLAIM_UNSENT,
    CLAIM_EXPECTED,
    CLAIM_PRINTING, /* its listing has ended, and is on its way to the disk */
    CLAIM_PRINTED,
};

struct claim {
    struct batch_place place;
    struct batch_owner owner;
    struct job_id job;
    enum claim_state state;
    time_t time;
    uint64_t deck; /* 0 after a restart, as is the rest */
    uint64_t listing;
    uint64_t sent_ms, due_ms;
    bool forsaken; /* its user has broken off the wait */
    bool doubted;  /* its number may have been given out again */
};

/* The first of `jobs` that is another person's at that host, or NULL. */
const char *claims_conflict(const struct batch_place *place, const struct batch_owner *owner,
                            const struct deck_jobs *jobs);

/* False, and none is made, if there is no room. */
bool claims_make(uint64_t deck, const struct batch_place *place, const struct batch_owner *owner,
                 const struct deck_jobs *jobs);

/* The deck is going in, and its user waits until `due_ms`; or it has come back unread. */
void claims_send(uint64_t deck, uint64_t due_ms);
void claims_take_back(uint64_t deck);

/* The user has broken off the wait, so their next job of that name comes first for a listing. */
void claims_forsake(uint64_t deck);

/* A job of the deck whose name an earlier one of that person's, yet to print, has too; or NULL. */
const char *claims_namesake(uint64_t deck);

/* The host may have been restarted, and then gives out the same job numbers again. */
void claims_doubt_numbers(const struct batch_place *place);

/* The deck will never be sent. */
void claims_withdraw(uint64_t deck);

/* Whether a listing is still awaited there whose time is not up. */
bool claims_are_due(const struct batch_place *place);

/* Whether one is awaited there for a user, as that of a deck from a folder is not. */
bool claims_await_user(const struct batch_place *place, bool only_due);

/*
 * The claim that a listing which began at `began_ms` answers, valid until another is made or
 * matched. NULL if there is none, or if those of two persons fit.
 */
struct claim *claims_match(const struct batch_place *place, const struct listing_label *label,
                           uint64_t began_ms);

/* The listing has ended. It also answers the claims of the deck's other JOB cards that it shows. */
void claim_answer(struct claim *claim, const struct listing_label *label, uint64_t listing);

/* Its listing was cut, and the host may print it again. No deck waits for that. */
void claim_expect_reprint(const struct claim *claim);

/* The listing has been stored, or lost for good. */
void claims_settle(uint64_t listing);

struct deck_listings {
    uint64_t ids[DECK_JOBS_MAX];
    size_t count;
    const char *missing; /* a job that has none yet, or NULL; valid until the loop next runs */
};

void claims_collect(uint64_t deck, struct deck_listings *listings);

json_t *claims_to_json(void); /* NULL without memory */
void claims_from_json(const json_t *array);
