/* Appends to a file or a pipe from the pool, in order, so that a slow disk never holds the loop. */
#pragma once

#include "protocols/base/span.h"

/* Both return NULL without memory. The first leaves `fd` open, and goes on after an error. */
struct spool *spool_to_fd(int fd, size_t cap);

/* Makes a new file and its folders. An error stops it, and the file ends with a whole append. */
struct spool *spool_to_file(const char *path, size_t cap);

/* All or nothing. False if `cap` bytes are waiting, or the spool has stopped. */
bool spool_append(struct spool *spool, struct span bytes);

/* The errno that stopped it, or 0. */
int spool_error(const struct spool *spool);

/* What waits is still written: the loop runs until then. Takes NULL. */
void spool_close(struct spool *spool);
