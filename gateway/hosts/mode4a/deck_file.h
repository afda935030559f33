/* The files in a card reader's folder. Everything here blocks, and so runs off the loop. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "protocols/base/buf.h"

/* A file in the folder, as it was when it was read. */
struct deck_file {
    char name[NAME_MAX + 1];
    struct stat status;
};

enum deck_find {
    DECK_NONE,
    DECK_FOUND,
    DECK_UNREADABLE, /* errno is EFBIG if `content` has no room for it */
    DECK_STUCK,      /* the only decks are those that could not be moved to done/ afterwards */
    DECK_FOLDER_FAILED,
};

/* Makes the folder if it is missing. */
bool deck_file_make_folder(const char *folder);

/* Reads the first file by name that nobody is writing. errno says what is wrong. */
enum deck_find deck_file_take(const char *folder, struct deck_file *file, struct buf *content);

/*
 * Moves the file to a subfolder, where it replaces nothing, and gives its new path. One that has
 * gone or changed since it was read is left alone, and the path is empty. False with errno set.
 */
bool deck_file_put_away(const char *folder, const struct deck_file *file, const char *subfolder,
                        char path[static PATH_MAX]);

/* Adds `text` to the file DECK.log beside a deck that was put away. False with errno set. */
bool deck_file_log(const char *deck, struct span text);
