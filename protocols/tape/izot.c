#include "protocols/tape/izot.h"

#include "protocols/base/util.h"

enum {
    DRIVE_BITS = IZOT_BIT(3) | IZOT_BIT(4) | IZOT_BIT(5) | IZOT_BIT(6),
    COMMAND_BITS = IZOT_BIT(6) - 1,
    WRITING = IZOT_WRITE | IZOT_ERASE | IZOT_WRITE_MARK,
    PAST_MARKER_MAX = 1024 * 1024, /* tape that is left for labels after the end-of-tape marker */
};

/*
 * An image keeps no frames, so they are made again as they were written. A block that it calls
 * flawed has lost a bit since, which the three checks then find.
 */
static unsigned check_block(struct izot *izot, bool flawed)
{
    struct ninetrack_registers registers = {0};
    struct span rest = izot->block;
    uint16_t dropout = flawed ? NINETRACK_PARITY : 0;
    bool odd = true;

    izot->checks = ninetrack_checks_of(rest);
    for (uint8_t byte; span_take_u8(&rest, &byte); dropout = 0) {
        uint16_t frame = ninetrack_frame(byte) ^ dropout;

        odd &= ninetrack_is_odd(frame);
        ninetrack_pass(&registers, frame);
    }
    ninetrack_pass(&registers, izot->checks.crc);
    return (odd ? 0 : IZOT_PARITY_ERROR) | (registers.crc == NINETRACK_MATCH ? 0 : IZOT_CRC_ERROR) |
           (registers.lrc == izot->checks.lrc ? 0 : IZOT_LRC_ERROR);
}

static unsigned read_block(struct izot *izot, struct image *image)
{
    enum image_item item = image_read(image);

    izot->block = image->block;
    if (item == IMAGE_BLOCK)
        return check_block(izot, image->flawed);
    if (item != IMAGE_MARK)
        return IZOT_SYNC_FAULT;
    izot->checks = (struct ninetrack_checks){.lrc = NINETRACK_MARK};
    return IZOT_MARK | IZOT_CRC_ERROR;
}

static unsigned space(struct image *image, bool forward, bool whole_file)
{
    enum image_item item;

    do
        item = forward ? image_read(image) : image_back(image);
    while (whole_file && item == IMAGE_BLOCK);
    if (item == IMAGE_FAULT || (item == IMAGE_EDGE && forward))
        return IZOT_SYNC_FAULT;
    return item == IMAGE_MARK ? IZOT_MARK : 0;
}

static bool may_write(const struct izot_drive *drive)
{
    return drive->writable && (drive->end_marker == 0 ||
                               drive->image->position.offset < drive->end_marker + PAST_MARKER_MAX);
}

static unsigned move(struct izot *izot, const struct izot_drive *drive, unsigned command,
                     struct span block)
{
    struct image *image = drive->image;

    if ((command & WRITING) && !may_write(drive))
        return IZOT_SYNC_FAULT;
    switch (command) {
    case 0:
        return 0;
    case IZOT_WRITE:
        if (block.len == 0 || block.len > IMAGE_BLOCK_MAX)
            return IZOT_SYNC_FAULT;
        return image_write(image, block) ? 0 : IZOT_SYNC_FAULT;
    case IZOT_WRITE_MARK:
        return image_write(image, span_of(NULL, 0)) ? IZOT_MARK : IZOT_SYNC_FAULT;
    case IZOT_ERASE:
        return image_erase(image) ? 0 : IZOT_SYNC_FAULT;
    case IZOT_READ:
        return read_block(izot, image);
    case IZOT_REWIND:
        image_rewind(image);
        return IZOT_REWINDING;
    case IZOT_FILE_BACK:
    case IZOT_BLOCK_BACK:
        return space(image, false, command == IZOT_FILE_BACK);
    case IZOT_FILE_FORWARD:
    case IZOT_BLOCK_FORWARD:
        return space(image, true, command == IZOT_FILE_FORWARD);
    default:
        return IZOT_SYNC_FAULT;
    }
}

static unsigned state_of(const struct izot_drive *drive, bool rewinding)
{
    uint64_t offset = drive->image->position.offset;

    return (drive->writable ? IZOT_WRITABLE : 0) |
           (offset == 0 && !rewinding ? IZOT_LOAD_POINT : 0) |
           (drive->end_marker > 0 && offset >= drive->end_marker ? IZOT_END_OF_TAPE : 0);
}

static uint16_t obey(struct izot *izot, uint16_t word, struct span block)
{
    unsigned command = word & COMMAND_BITS, status = command ? IZOT_SYNC_FAULT : 0;

    izot->block = span_of(NULL, 0);
    if (word & IZOT_RESET) {
        izot->interrupt = false;
        return izot->status = 0;
    }
    for (size_t i = 0; i < IZOT_DRIVES; i++) {
        const struct izot_drive *drive = &izot->drives[i];

        if (drive->image && (word & DRIVE_BITS) == izot_drive_bit(i)) {
            status = move(izot, drive, command, block);
            status |= izot_drive_bit(i) | state_of(drive, status & IZOT_REWINDING);
        }
    }
    izot->interrupt |= command != 0 && command != IZOT_REWIND;
    return izot->status = (uint16_t)status;
}

uint16_t izot_command(struct izot *izot, uint16_t word)
{
    return obey(izot, word, span_of(NULL, 0));
}

uint16_t izot_write(struct izot *izot, size_t drive, struct span block)
{
    return obey(izot, izot_drive_bit(drive) | IZOT_WRITE, block);
}

uint16_t izot_write_words(struct izot *izot, size_t drive, const uint16_t *words, size_t count)
{
    uint8_t bytes[2 * IZOT_WORDS_MAX];

    if (count > IZOT_WORDS_MAX)
        count = 0;
    for (size_t i = 0; i < count; i++) {
        bytes[2 * i] = (uint8_t)words[i];
        bytes[2 * i + 1] = (uint8_t)(words[i] >> 8);
    }
    return izot_write(izot, drive, span_of(count > 0 ? bytes : NULL, 2 * count));
}

uint16_t izot_read_words(struct izot *izot, size_t drive, uint16_t *words, size_t *count)
{
    izot_command(izot, izot_drive_bit(drive) | IZOT_READ);

    struct span rest = izot->block;
    *count = MIN_OF(MIN_OF(*count, (size_t)IZOT_WORDS_MAX), (rest.len + 1) / 2);
    for (size_t i = 0; i < *count; i++) {
        uint8_t low = 0, high = 0;

        span_take_u8(&rest, &low);
        span_take_u8(&rest, &high);
        words[i] = (uint16_t)(high << 8 | low);
    }
    return izot->status;
}
