/*
 * "confine": the files that the gateway may use, kept by Landlock. A rule holds for a file or a
 * folder as it is now, not for its name: a file that is replaced is in reach only by its folder.
 */
#pragma once

#include "gateway/config/config.h"

/*
 * For this thread and those that it makes later. What the gateway would make when it needs it is
 * made now. Returns 0 or an errno.
 */
int confine_files(const struct config *config);

/* Whether a reload may name the path. It blocks, and is for any thread. */
bool confine_allows(const char *path, enum path_use use);
