/* The files in a card reader's folder. Everything here blocks, and so runs off the loop. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "protocols/base/buf.h"

struct deck_place {
    char folder[PATH_MAX];
    char notes[PATH_MAX]; /* a folder with an empty file for each deck that could not be moved */
};

/* A file in the folder, as it was when it was read. */
struct deck_file {
    char name[NAME_MAX + 1];
    struct stat status;
};

enum deck_find {
    DECK_NONE,
    DECK_FOUND,
    DECK_UNREADABLE, /* errno is EFBIG if `content` has no room for it */
    DECK_STUCK, /* it could be neither moved nor noted afterwards, and would run at every start */
    DECK_FOLDER_FAILED,
};

/* Makes the folder if it is missing. */
bool deck_file_make_folder(const char *folder);

/* Reads the first file by name that has no note, and no writer. errno says what is wrong. */
enum deck_find deck_file_take(const struct deck_place *place, struct deck_file *file,
                              struct buf *content);

/*
 * Moves the file to a subfolder, where it replaces nothing, and gives its new path. One that has
 * gone or changed since it was read is left alone, and the path is empty. False with errno set.
 */
bool deck_file_put_away(const char *folder, const struct deck_file *file, const char *subfolder,
                        char path[static PATH_MAX]);

/* Keeps a file that cannot be moved from being taken again, until it changes. Gives the note. */
bool deck_file_note(const struct deck_place *place, const struct deck_file *file,
                    char path[static PATH_MAX]);

/* Adds `text` to DECK.log, beside a deck that was put away or its note. False with errno set. */
bool deck_file_log(const char *deck, struct span text);
