/* The folder of a card reader. Everything here blocks, and so runs on the pool. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "protocols/base/buf.h"

/* A file in the folder, as it was when it was read. */
struct deck_file {
    char name[NAME_MAX + 1];
    struct stat status;
};

enum deck_folder_find {
    DECK_FOLDER_EMPTY,
    DECK_FOLDER_FOUND,
    DECK_FOLDER_UNREADABLE,
    DECK_FOLDER_FAILED
};

/* Makes the folder if it is missing. */
bool deck_folder_prepare(const char *folder);

/*
 * Reads the first file by name that nobody is writing. errno says why a file is
 * DECK_FOLDER_UNREADABLE, which is EFBIG if `content` has no room for it, or why looking at the
 * folder has DECK_FOLDER_FAILED.
 */
enum deck_folder_find deck_folder_take(const char *folder, struct deck_file *file,
                                       struct buf *content);

/*
 * Moves the file to a subfolder, where it replaces nothing. One that has gone or changed since it
 * was read is left alone. False with errno set.
 */
bool deck_folder_put_away(const char *folder, const struct deck_file *file, const char *subfolder);
