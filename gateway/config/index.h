/* Positions by name, so that a file with many users, hosts or rows loads in linear time. */
#pragma once

#include <stdbool.h>

#include "protocols/base/util.h"

/* Starts as all zeros. Keys match in either case. */
struct index {
    struct json_t *positions;
};

/* `scope` is any pointer that keeps one kind of name apart from the others. */
bool index_find(const struct index *index, const void *scope, const char *name, size_t *position);

/* A name that is there already keeps its position. False without memory. */
bool index_add(struct index *index, const void *scope, const char *name, size_t position);

void index_clear(struct index *index);
