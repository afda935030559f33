/* Appends to a new file off the loop, in order, so that a slow disk holds up nothing else. */
#pragma once

#include "protocols/base/span.h"

/*
 * Makes the file and its folders. An error stops it, and the file then ends with a whole append.
 * `closed` comes from the loop, once the file is complete. NULL without memory.
 */
struct spool *spool_new(const char *path, size_t cap, void (*closed)(void));

/* All or nothing. False if `cap` bytes are waiting, or the spool has stopped. */
bool spool_append(struct spool *spool, struct span bytes);

/* The errno that stopped it, or 0. */
int spool_error(const struct spool *spool);

/* What waits is still written: the loop runs until then. Takes NULL. */
void spool_close(struct spool *spool);

/* Whether a spool has the file open. It blocks, and is for any thread. */
bool spool_is_writing(const char *path);
