/*
 * A listing on the disk: ID.txt has its text, and ID.json all else that is known of it.
 * The functions here block.
 */
#pragma once

#include <time.h>

#include "gateway/session/batch/device.h"
#include "protocols/batch/separator.h"

enum { LISTING_CUT_SIZE = 100 };

/* A person: a user or, of a `shared` one, a single connection. */
struct batch_owner {
    char user[CONFIG_NAME_SIZE];
    uint64_t person;
};

bool batch_owner_equal(const struct batch_owner *a, const struct batch_owner *b);
bool batch_place_equal(const struct batch_place *a, const struct batch_place *b);

struct listing_record {
    uint64_t id;
    struct batch_place place;
    char printer[CONFIG_NAME_SIZE];
    struct batch_owner owner; /* without a user, it belongs to the printer's users */
    struct job_id job;
    time_t time;
    uint64_t bytes;
    unsigned pages;
    char cut[LISTING_CUT_SIZE]; /* why it is not whole, or empty */
    bool printing;
    bool rereadable; /* its printer's output can be read again, and it ends at `mark` */
    struct print_mark mark;
};

/* All fail with errno set. */
int listing_open(const char *folder, uint64_t id, int flags);
bool listing_store_record(const char *folder, const struct listing_record *record);
bool listing_remove(const char *folder, uint64_t id);

/*
 * Reads a record, whose `time` and `bytes` are those of the text. One that was still `printing` is
 * made a cut listing, or is removed, with ENOENT, if it will be read again or has no text.
 */
bool listing_load(const char *folder, uint64_t id, struct listing_record *record);
