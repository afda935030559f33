/* The folder of a card reader. Everything here blocks, and so runs on the pool. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "protocols/base/buf.h"

/* A file in the folder, as it was when it was read. */
struct hopper_file {
    char name[NAME_MAX + 1];
    struct stat status;
};

enum hopper_find { HOPPER_EMPTY, HOPPER_FOUND, HOPPER_UNREADABLE, HOPPER_FAILED };

/* Makes the folder if it is missing. */
bool hopper_prepare(const char *folder);

/*
 * Reads the first file by name that nobody is writing. errno says why a file is HOPPER_UNREADABLE,
 * which is EFBIG if `content` has no room for it, or why looking at the folder has HOPPER_FAILED.
 */
enum hopper_find hopper_take(const char *folder, struct hopper_file *file, struct buf *content);

/*
 * Moves the file to a subfolder, where it replaces nothing. One that has gone or changed since it
 * was read is left alone. False with errno set.
 */
bool hopper_put_away(const char *folder, const struct hopper_file *file, const char *subfolder);
