/*
 * One listing of a site's printer: a file that grows on the pool under a name that ends in `.part`,
 * and gets its final name when the listing ends.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/base/span.h"

/* The block is in the file, or nothing of it is. Comes from the loop. */
typedef void listing_printed(void *owner, bool kept);

/* The file is made with the first block. NULL without memory. */
struct listing *listing_new(const struct terminal *terminal, const char *folder,
                            listing_printed *printed, void *owner);

/* One block at a time. False, and no `printed`, without memory. */
bool listing_print(struct listing *listing, struct span text);

/* Whether a block has been kept. */
bool listing_is_open(const struct listing *listing);

/* Whether the text so far stops in the middle of a line. */
bool listing_is_mid_line(const struct listing *listing);

/* No `printed` comes after this, and the listing frees itself. Takes NULL. */
void listing_end(struct listing *listing);
