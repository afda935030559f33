/*
 * One listing in a printer's folder: a file that grows off the loop under a name that ends in
 * `.part`, and gets its final name when the listing ends.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/base/span.h"

/* All of the `block` is in the file, or nothing of it is. Comes from the loop. */
typedef void listing_file_written(void *owner, struct span block, bool kept);

/* The file is made with the first block. NULL without memory. */
struct listing_file *listing_file_new(const struct terminal *terminal, const char *folder,
                                      listing_file_written *written, void *owner);

/* One block at a time. False, and no `written`, without memory. */
bool listing_file_write(struct listing_file *listing, struct span text);

/*
 * No `written` comes after this, and the listing frees itself. `cut` is NULL if it is whole, or
 * else a constant phrase that says why it is not. Takes NULL.
 */
void listing_file_end(struct listing_file *listing, const char *cut);
