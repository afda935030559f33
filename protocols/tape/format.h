/* Between image.c and the two layouts. */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/tape/image.h"

#define FAULT_CUT_SHORT "the image is cut short"
#define FAULT_TOO_LONG "a block is longer than 65535 bytes"

/* Notes a fault at `offset`, and returns IMAGE_FAULT. */
enum image_item image_fail(struct image *image, uint64_t offset, const char *fault);

/* False, with the fault noted, unless all `count` bytes are there. */
bool image_fetch(struct image *image, uint64_t offset, uint8_t *bytes, size_t count);

/* Adds to `block`, which is in `stored`, those of the `count` bytes that are there. */
bool image_fetch_data(struct image *image, uint64_t offset, size_t count);

enum image_item aws_read(struct image *image);
enum image_item aws_back(struct image *image);
void aws_frame(const struct image *image, struct span block, struct buf *out);

enum image_item tap_read(struct image *image);
enum image_item tap_back(struct image *image);
void tap_frame(struct span block, struct buf *out);
