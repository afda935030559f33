/*
 * The members of a JSON object. It remembers the keys that it was asked for, and all others are
 * unknown when it is closed, so there is no list of keys to keep in step with the code. Keys match
 * in either case. `comment` and `$schema` are passed over everywhere.
 */
#pragma once

#include "gateway/config/value.h"

enum { OBJECT_KEYS_MAX = 48 };

struct object {
    struct value value;
    const char *asked[OBJECT_KEYS_MAX + 1], *refused[OBJECT_KEYS_MAX + 1]; /* ending in NULL */
};

bool object_open(struct object *object, struct value value);
struct value object_optional(struct object *object, const char *key);
struct value object_required(struct object *object, const char *key);

/* A known key that may not stand here. It is never suggested. */
void object_refuse(struct object *object, const char *key, const char *reason);

/* Reports the keys that nobody asked for. */
void object_close(struct object *object);

/* A member of an object whose keys are names that the user chose. */
struct entry {
    const char *name;
    struct value value;
    void *position;
};

/* Steps `entry`, which starts as zeros, through such an object. It needs no closing. */
bool object_next(const struct object *object, struct entry *entry);

/* Reports a name that is malformed or repeated. Gives it in the configuration's memory, or NULL. */
const char *object_claim_name(const struct object *object, const struct entry *entry);
