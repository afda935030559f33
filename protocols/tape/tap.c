/*
 * The .tap layout: a block has its length before and after it, and a length of 0 alone is a tape
 * mark. SIMH pads an odd block with one byte and DtCyber does not. Both read the padded form, so
 * that is the one written.
 */
#include "protocols/tape/format.h"

enum { WORD_SIZE = 4 };

static const uint32_t END_OF_MEDIUM = 0xFFFFFFFF, ERASE_GAP = 0xFFFFFFFE, FLAWED = 0x80000000;
static const uint32_t LENGTH_MAX = 0x00FFFFFF;
static const char LENGTHS_DIFFER[] = "the lengths before and after a block differ";

static bool fetch_word(struct image *image, uint64_t offset, uint32_t *word)
{
    uint8_t bytes[WORD_SIZE];

    if (!image_fetch(image, offset, bytes, sizeof bytes))
        return false;
    *word = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    return true;
}

static bool word_is_at(struct image *image, uint64_t offset, uint32_t word)
{
    uint32_t found;

    image->fault = NULL;
    return fetch_word(image, offset, &found) && found == word;
}

static enum image_item read_block(struct image *image, uint64_t at, uint32_t word)
{
    uint32_t length = word & ~FLAWED;

    if (length == 0 || length > LENGTH_MAX)
        return image_fail(image, at, "this is not the length of a .tap block");
    if (length > IMAGE_BLOCK_MAX)
        return image_fail(image, at, FAULT_TOO_LONG);
    if (!image_fetch_data(image, at + WORD_SIZE, length))
        return IMAGE_FAULT;

    uint64_t end = at + WORD_SIZE + length;
    if (!word_is_at(image, end, word) && (length % 2 == 0 || !word_is_at(image, ++end, word)))
        return image->fault ? IMAGE_FAULT : image_fail(image, at, LENGTHS_DIFFER);
    image->flawed = word & FLAWED;
    image->position.offset = end + WORD_SIZE;
    return IMAGE_BLOCK;
}

enum image_item tap_read(struct image *image)
{
    uint32_t word;

    for (uint64_t at = image->position.offset; at < image->medium->size; at += WORD_SIZE) {
        if (!fetch_word(image, at, &word))
            return IMAGE_FAULT;
        if (word == END_OF_MEDIUM)
            break;
        if (word == 0) {
            image->position.offset = at + WORD_SIZE;
            return IMAGE_MARK;
        }
        if (word != ERASE_GAP)
            return read_block(image, at, word);
    }
    return IMAGE_EDGE;
}

/* `at` is where the length after the block stands. */
static enum image_item back_over_block(struct image *image, uint64_t at, uint32_t word)
{
    uint64_t length = word & ~FLAWED;

    for (uint64_t size = WORD_SIZE + length; size <= WORD_SIZE + length + length % 2; size++) {
        if (size <= at && word_is_at(image, at - size, word)) {
            image->position.offset = at - size;
            return IMAGE_BLOCK;
        }
    }
    return image_fail(image, at, LENGTHS_DIFFER);
}

enum image_item tap_back(struct image *image)
{
    uint32_t word;

    for (uint64_t at = image->position.offset; at >= WORD_SIZE;) {
        at -= WORD_SIZE;
        if (!fetch_word(image, at, &word))
            return IMAGE_FAULT;
        if (word == 0) {
            image->position.offset = at;
            return IMAGE_MARK;
        }
        if (word != ERASE_GAP)
            return back_over_block(image, at, word);
    }
    image->position.offset = 0;
    return IMAGE_EDGE;
}

void tap_frame(struct span block, struct buf *out)
{
    const uint8_t length[WORD_SIZE] = {(uint8_t)block.len, (uint8_t)(block.len >> 8)};

    buf_append(out, span_of(length, sizeof length));
    if (block.len == 0)
        return;
    buf_append(out, block);
    buf_fill(out, 0, block.len % 2);
    buf_append(out, span_of(length, sizeof length));
}
