/*
 * The name under which `restore` writes an entry, beside its own, until it is whole. There is one
 * draft at a time, and a signal removes it. Failure leaves errno set.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The draft's path for an entry, which the caller frees. NULL without memory. */
char *draft_path(const char *path);

/* The draft has been made, and `path` is the entry's own. One of the next three must follow. */
bool draft_adopt(const char *path);

/* Gives the draft the entry's name, in place of what has it. */
bool draft_commit(void);

/* Keeps the first `size` bytes as NAME.part, unless that exists. */
bool draft_salvage(int64_t size);

void draft_discard(void);
