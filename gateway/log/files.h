/* Small jobs on files. They block, so they run at start or on the pool. Failure leaves errno set.
 */
#pragma once

#include "protocols/base/span.h"

/* Makes the folders that lead to `path`, for their owner only. */
bool file_make_parents(const char *path);

bool file_write_all(int fd, struct span bytes);

/* Stores a file with mode 0600, whole or not at all, and makes its folders. */
bool file_store(const char *path, struct span content);
