/* A tape image in a file. All of this blocks, so the gateway calls it only on the pool. */
#pragma once

#include "protocols/tape/image.h"

enum image_access {
    IMAGE_FILE_READ,
    IMAGE_FILE_WRITE, /* makes a missing file, and keeps other writers out */
};

struct image_file {
    struct image image;
    struct medium medium;
    int fd;
    int error; /* errno of the read or write that has just failed */
    bool created;
};

/* NULL, with the reason in `why`, on failure. */
struct image_file *image_file_open(const char *path, enum image_access access, const char **why);
void image_file_close(struct image_file *file); /* takes NULL */

/* Whether `path` still leads to this file. */
bool image_file_is_at(const struct image_file *file, const char *path);

/* The image's fault and its offset, in words. Returns `text`. */
enum { IMAGE_FAULT_SIZE = 160 };
const char *image_file_fault(const struct image_file *file, char text[IMAGE_FAULT_SIZE]);
