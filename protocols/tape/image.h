/*
 * A tape image: blocks and tape marks in the layout of Hercules (.aws, .het) or of SIMH and
 * DtCyber (.tap), and a position among them. Its bytes are in a medium that the caller provides.
 *
 * As on a real tape, whatever is written becomes the last thing on it.
 */
#pragma once

#include "protocols/base/span.h"

enum { IMAGE_BLOCK_MAX = 65535, IMAGE_FRAMING_MAX = 9 };

enum image_format { IMAGE_AWS, IMAGE_TAP };

struct medium {
    uint64_t size;
    /* Only ever asked for bytes within `size`. */
    bool (*read)(struct medium *medium, uint64_t offset, uint8_t *bytes, size_t count);
    /* Replaces all from `offset` on and sets `size`, or fails and changes nothing. */
    bool (*write)(struct medium *medium, uint64_t offset, struct span bytes);
};

/* What a move has passed over. After the last two, the position is as it was. */
enum image_item {
    IMAGE_BLOCK,
    IMAGE_MARK,
    IMAGE_EDGE, /* there is nothing more in this direction */
    IMAGE_FAULT,
};

/* One that was saved may be put back, if nothing has been written since. */
struct image_position {
    uint64_t offset;
    uint16_t chunk_behind; /* the length of the .aws chunk that ends there */
};

struct image {
    struct medium *medium;
    enum image_format format;
    struct image_position position;

    /* What image_read() has found, until the next call. After a fault: what is left of a block. */
    struct span block;
    bool flawed; /* whoever made the image could not read this block cleanly */

    const char *fault;
    uint64_t fault_offset;

    /* The rest is private. */
    uint8_t stored[IMAGE_BLOCK_MAX + IMAGE_FRAMING_MAX], expanded[IMAGE_BLOCK_MAX];
};

/* By the ending of a file's name, in either case. */
bool image_format_of(const char *name, enum image_format *format);
#define IMAGE_ENDINGS ".aws, .het or .tap"

void image_init(struct image *image, struct medium *medium, enum image_format format);
void image_rewind(struct image *image);
enum image_item image_read(struct image *image);
enum image_item image_back(struct image *image);

/* A block has at most IMAGE_BLOCK_MAX bytes, and an empty one is a tape mark. */
bool image_write(struct image *image, struct span block);

/* Makes the tape blank from here on. */
bool image_erase(struct image *image);
