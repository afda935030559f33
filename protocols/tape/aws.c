/*
 * AWSTAPE: a block is one or more chunks. Each has a header with its own length, the length of the
 * chunk before it, and flags. HET is the same, but may compress a block before dividing it.
 */
#include <bzlib.h>
#include <zlib.h>

#include "protocols/tape/format.h"

enum { HEADER_SIZE = 6 };
enum {
    FLAG_ZLIB = 0x01,
    FLAG_BZIP2 = 0x02,
    FLAG_LAST = 0x20,
    FLAG_MARK = 0x40,
    FLAG_FIRST = 0x80,
    FLAGS_COMPRESSED = FLAG_ZLIB | FLAG_BZIP2,
    FLAGS_KNOWN = FLAGS_COMPRESSED | FLAG_LAST | FLAG_MARK | FLAG_FIRST,
};

static const char BAD_HEADER[] = "this is not the header of an AWS block";

struct header {
    uint16_t length, length_behind;
    uint8_t flags;
};

static bool fetch_header(struct image *image, uint64_t offset, struct header *header)
{
    uint8_t bytes[HEADER_SIZE];

    if (!image_fetch(image, offset, bytes, sizeof bytes))
        return false;
    *header = (struct header){(uint16_t)(bytes[0] | bytes[1] << 8),
                              (uint16_t)(bytes[2] | bytes[3] << 8), bytes[4]};

    bool is_mark = header->flags & FLAG_MARK;
    if (bytes[5] != 0)
        image_fail(image, offset, "this block has flags that are neither AWS nor HET");
    else if ((header->flags & ~FLAGS_KNOWN) || is_mark != (header->length == 0))
        image_fail(image, offset, BAD_HEADER);
    return !image->fault;
}

static bool opens_item(struct header header)
{
    return header.flags & (FLAG_FIRST | FLAG_MARK);
}

static bool expand(struct image *image, uint8_t method)
{
    uLongf inflated = sizeof image->expanded;
    unsigned unpacked = sizeof image->expanded;
    size_t len = 0;

    if (method == FLAG_ZLIB &&
        uncompress(image->expanded, &inflated, image->stored, image->block.len) == Z_OK)
        len = inflated;
    if (method == FLAG_BZIP2 &&
        BZ2_bzBuffToBuffDecompress((char *)image->expanded, &unpacked, (char *)image->stored,
                                   (unsigned)image->block.len, 0, 0) == BZ_OK)
        len = unpacked;
    image->block = span_of(image->expanded, len);
    return len > 0;
}

/* Joins the chunks from `*at` on. `header` is left as that of the last one that was sound. */
static bool gather(struct image *image, uint64_t *at, struct header *header)
{
    do {
        struct header next;

        if (!fetch_header(image, *at, &next))
            return false;
        if (opens_item(next) != (*at == image->position.offset))
            image_fail(image, *at, BAD_HEADER);
        else if (image->block.len + next.length > IMAGE_BLOCK_MAX)
            image_fail(image, image->position.offset, FAULT_TOO_LONG);
        if (image->fault)
            return false;
        *header = next;
        if (!image_fetch_data(image, *at + HEADER_SIZE, next.length))
            return false;
        *at += HEADER_SIZE + next.length;
    } while (!(header->flags & (FLAG_LAST | FLAG_MARK)));
    return true;
}

enum image_item aws_read(struct image *image)
{
    uint64_t at = image->position.offset;
    struct header header = {0};

    if (at >= image->medium->size)
        return IMAGE_EDGE;

    bool whole = gather(image, &at, &header);
    uint8_t method = header.flags & FLAGS_COMPRESSED;
    if (!whole) {
        if (method)
            image->block.len = 0;
        return IMAGE_FAULT;
    }
    if (method && header.length > 0 && !expand(image, method))
        return image_fail(image, image->position.offset, "a compressed HET block does not expand");
    image->position.offset = at;
    image->position.chunk_behind = header.length;
    return header.flags & FLAG_MARK ? IMAGE_MARK : IMAGE_BLOCK;
}

enum image_item aws_back(struct image *image)
{
    static const char BAD_CHAIN[] = "a header gives the wrong length for the block before it";
    struct header header = {.length_behind = image->position.chunk_behind};
    uint64_t at = image->position.offset;

    if (at == 0)
        return IMAGE_EDGE;
    do {
        unsigned length = header.length_behind;

        if (at < HEADER_SIZE + length)
            return image_fail(image, at, BAD_CHAIN);
        if (!fetch_header(image, at - HEADER_SIZE - length, &header))
            return IMAGE_FAULT;
        if (header.length != length)
            return image_fail(image, at, BAD_CHAIN);
        at -= HEADER_SIZE + length;
    } while (!opens_item(header));
    image->position.offset = at;
    image->position.chunk_behind = at > 0 ? header.length_behind : 0;
    return header.flags & FLAG_MARK ? IMAGE_MARK : IMAGE_BLOCK;
}

void aws_frame(const struct image *image, struct span block, struct buf *out)
{
    const uint8_t header[HEADER_SIZE] = {
        (uint8_t)block.len,
        (uint8_t)(block.len >> 8),
        (uint8_t)image->position.chunk_behind,
        (uint8_t)(image->position.chunk_behind >> 8),
        block.len > 0 ? FLAG_FIRST | FLAG_LAST : FLAG_MARK,
    };

    buf_append(out, span_of(header, sizeof header));
    buf_append(out, block);
}
