/* Keeps a folder of files that the gateway writes within a size and an age. The oldest go first. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct prune_rule {
    const char *suffix; /* only files whose names end in this count, and can be removed */
    /* 0 is no limit. The first two are for all files together. */
    uint64_t bytes, files, seconds;
    /* Optional. A file that this is true of counts, but stays. It is asked on the same thread. */
    bool (*in_use)(const char *path, void *owner);
    void *owner;
};

struct prune_result {
    uint64_t removed_files, kept_bytes;
    int error; /* the first errno, or 0. A folder that does not exist is no error. */
};

/* Takes in the folders below `folder` too, and follows no link there. It blocks. */
struct prune_result prune_folder(const char *folder, const struct prune_rule *rule);
