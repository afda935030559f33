/*
 * An image on the controller's first drive, for one command. Whatever fails here has been reported.
 *
 * Changes go to a draft beside the image, which takes its place only when it is complete. So
 * nothing that stops the command, not even a power cut, leaves the image half written.
 */
#pragma once

#include <limits.h>

#include "gateway/hosts/channel/image_file.h"
#include "protocols/tape/izot.h"
#include "protocols/tape/label.h"

struct reel {
    const char *path;
    struct izot izot; /* has the block that was read */
    struct image_file *file;
    unsigned number; /* of the file that the tape stands in, from 1 */
    uint64_t blocks; /* passed in that file */
    bool flawed;     /* a block so far was marked as bad */
    bool quiet;      /* shows no progress */

    /* The rest is private. */
    int original; /* holds the lock while `file` has the draft */
    bool committed;
    char target[PATH_MAX];
};

/* Close it either way. */
bool reel_open(struct reel *reel, const char *path, enum image_access access);
void reel_close(struct reel *reel);

/*
 * The last mark of an image is no file's if it follows another: that gives IMAGE_EDGE, with the
 * tape in front of it. An image that stops inside a file is at fault.
 */
enum image_item reel_read(struct reel *reel);

/* Goes to the start of file `number`. `set` gets what its labels say, if it has any. */
bool reel_seek(struct reel *reel, unsigned number, const struct codepage *page,
               struct data_set *set);

/* After IMAGE_EDGE. False if the tape has no such mark. */
bool reel_pass_closing_mark(struct reel *reel);

/* Starts the draft, with all that lies before the tape's position. */
bool reel_begin(struct reel *reel);
bool reel_write(struct reel *reel, struct span block);
bool reel_mark(struct reel *reel);
bool reel_commit(struct reel *reel);

/* Has `handler` clean up before a signal ends the command. A reel that is written does this itself.
 */
void reel_on_signal(void (*handler)(void));
