/* Small tasks on files. They block, so they run at start or as work. Failure leaves errno set. */
#pragma once

#include "protocols/base/buf.h"

/* Makes the folders that lead to `path`, for their owner only. */
bool file_make_parents(const char *path);

bool file_write_all(int fd, struct span bytes);

/* The same, and what could not be written stays in `bytes`. */
bool file_write_some(int fd, struct span *bytes);

/* Stores a file with mode 0600, whole or not at all, and makes its folders. */
bool file_store(const char *path, struct span content);

/* As rename(). Where that cannot reach, it copies to `to`, which must be new, and removes. */
bool file_move(const char *from, const char *to);

/* Appends a whole file. One that passes the buffer's cap fails with EFBIG. */
bool file_load(const char *path, struct buf *content);

bool file_holds(struct span content, const char *text);
