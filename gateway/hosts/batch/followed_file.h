/*
 * A file that another program appends to, and may empty, replace or remove at any time. It is known
 * by its content: reading goes on at the mark only in a file that has the same bytes before it.
 * The functions block.
 */
#pragma once

#include <limits.h>

#include "protocols/batch/page.h"

enum { FOLLOWED_PIECE = 64 * 1024, FOLLOWED_TAIL = 4096 };

/* Starts as all zeros but for `path`, `mark` and an `fd` of -1. */
struct followed_file {
    char path[PATH_MAX];
    struct print_mark mark; /* the end of `piece` */
    struct span piece;      /* empty if there is nothing new */
    bool restarted;         /* `piece` is the start of other content */
    int error;

    /* private */
    int fd;
    size_t tail_len; /* of what was last read, to see that it is still there */
    uint8_t tail[FOLLOWED_TAIL];
    uint8_t storage[FOLLOWED_TAIL + FOLLOWED_PIECE];
};

void followed_file_read(struct followed_file *file);
void followed_file_close(struct followed_file *file);
