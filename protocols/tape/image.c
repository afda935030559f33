#include "protocols/tape/image.h"

#include <strings.h>

#include "protocols/tape/format.h"

bool image_format_of(const char *name, enum image_format *format)
{
    const char *ending = strrchr(name, '.');

    if (ending && strcasecmp(ending, ".tap") == 0)
        *format = IMAGE_TAP;
    else if (ending && (strcasecmp(ending, ".aws") == 0 || strcasecmp(ending, ".het") == 0))
        *format = IMAGE_AWS;
    else
        return false;
    return true;
}

void image_init(struct image *image, struct medium *medium, enum image_format format)
{
    image->medium = medium;
    image->format = format;
    image->fault = NULL;
    image_rewind(image);
}

void image_rewind(struct image *image)
{
    image->position = (struct image_position){0};
}

enum image_item image_fail(struct image *image, uint64_t offset, const char *fault)
{
    image->fault = fault;
    image->fault_offset = offset;
    return IMAGE_FAULT;
}

static uint64_t bytes_after(const struct image *image, uint64_t offset)
{
    return image->medium->size - MIN_OF(offset, image->medium->size);
}

bool image_fetch(struct image *image, uint64_t offset, uint8_t *bytes, size_t count)
{
    if (count > bytes_after(image, offset))
        image_fail(image, image->medium->size, FAULT_CUT_SHORT);
    else if (!image->medium->read(image->medium, offset, bytes, count))
        image_fail(image, offset, "the image cannot be read");
    else
        return true;
    return false;
}

bool image_fetch_data(struct image *image, uint64_t offset, size_t count)
{
    size_t there = (size_t)MIN_OF(count, bytes_after(image, offset));

    if (!image_fetch(image, offset, image->stored + image->block.len, there))
        return false;
    image->block.len += there;
    if (there < count)
        image_fail(image, image->medium->size, FAULT_CUT_SHORT);
    return there == count;
}

static void forget_last_move(struct image *image)
{
    image->block = span_of(image->stored, 0);
    image->flawed = false;
    image->fault = NULL;
}

enum image_item image_read(struct image *image)
{
    forget_last_move(image);
    return image->format == IMAGE_AWS ? aws_read(image) : tap_read(image);
}

enum image_item image_back(struct image *image)
{
    forget_last_move(image);
    return image->format == IMAGE_AWS ? aws_back(image) : tap_back(image);
}

static bool replace_rest(struct image *image, struct span bytes)
{
    forget_last_move(image);
    if (!image->medium->write(image->medium, image->position.offset, bytes)) {
        image_fail(image, image->position.offset, "the image cannot be written");
        return false;
    }
    image->position.offset += bytes.len;
    return true;
}

bool image_write(struct image *image, struct span block)
{
    struct buf framed = buf_over(image->stored, sizeof image->stored);

    if (image->format == IMAGE_AWS)
        aws_frame(image, block, &framed);
    else
        tap_frame(block, &framed);
    if (!replace_rest(image, buf_span(&framed)))
        return false;
    image->position.chunk_behind = (uint16_t)block.len;
    return true;
}

bool image_erase(struct image *image)
{
    return replace_rest(image, span_of(NULL, 0));
}
