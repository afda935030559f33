#include "protocols/channel/tape_commands.h"

enum { MODE_SET_MASK = 0x07, MODE_SET = 0x03 };
enum { SENSE_WORD_COUNT_ZERO = 0x02 };
enum {
    BYTE1_READY = 0x40,
    BYTE1_NOT_READY = 0x20,
    BYTE1_LOAD_POINT = 0x08,
    BYTE1_PROTECTED = 0x02
};
enum { BYTE4_END_OF_TAPE = 0x20 };

enum {
    WRITING = IZOT_WRITE | IZOT_ERASE | IZOT_WRITE_MARK,
    BACKWARD = IZOT_BLOCK_BACK | IZOT_FILE_BACK,
    READ_ERRORS = IZOT_CRC_ERROR | IZOT_LRC_ERROR | IZOT_PARITY_ERROR,
};

static const struct motion {
    uint8_t command;
    uint16_t word; /* the controller's command, or the first of them */
    const char *name;
} MOTIONS[] = {
    {TAPE_WRITE, IZOT_WRITE, "Write"},
    {TAPE_READ, IZOT_READ, "Read"},
    {TAPE_READ_BACKWARD, IZOT_BLOCK_BACK, "ReadBackward"},
    {TAPE_REWIND, IZOT_REWIND, "Rewind"},
    {TAPE_UNLOAD, IZOT_REWIND, "RewindUnload"},
    {TAPE_ERASE_GAP, IZOT_ERASE, "EraseGap"},
    {TAPE_WRITE_MARK, IZOT_WRITE_MARK, "WriteTapeMark"},
    {TAPE_BLOCK_BACK, IZOT_BLOCK_BACK, "BackspaceBlock"},
    {TAPE_FILE_BACK, IZOT_FILE_BACK, "BackspaceFile"},
    {TAPE_BLOCK_FORWARD, IZOT_BLOCK_FORWARD, "ForwardSpaceBlock"},
    {TAPE_FILE_FORWARD, IZOT_FILE_FORWARD, "ForwardSpaceFile"},
};

/* An image has no density or parity to set. */
static struct motion motion_of(uint8_t command)
{
    for (size_t i = 0; i < COUNT_OF(MOTIONS); i++)
        if (MOTIONS[i].command == command)
            return MOTIONS[i];
    return (struct motion){command, 0, (command & MODE_SET_MASK) == MODE_SET ? "ModeSet" : NULL};
}

const char *tape_command_name(uint8_t command)
{
    return motion_of(command).name;
}

uint8_t tape_command_check(uint16_t state, uint8_t command)
{
    struct motion motion = motion_of(command);

    if (!motion.name && command != CHANNEL_TEST_IO)
        return SENSE_COMMAND_REJECT;
    if (state == 0)
        return SENSE_INTERVENTION_REQUIRED;
    return (motion.word & WRITING) && !(state & IZOT_WRITABLE) ? SENSE_COMMAND_REJECT : 0;
}

size_t tape_command_sense(uint16_t state, uint8_t bytes[UNIT_SENSE_MAX])
{
    if (state == 0) {
        bytes[0] |= SENSE_INTERVENTION_REQUIRED;
        bytes[1] = BYTE1_NOT_READY;
    } else {
        bytes[1] = BYTE1_READY | (state & IZOT_LOAD_POINT ? BYTE1_LOAD_POINT : 0) |
                   (state & IZOT_WRITABLE ? 0 : BYTE1_PROTECTED);
        bytes[4] = state & IZOT_END_OF_TAPE ? BYTE4_END_OF_TAPE : 0;
    }
    return UNIT_SENSE_MAX;
}

static uint16_t command_drive(struct izot *izot, size_t drive, uint16_t word)
{
    return izot_command(izot, izot_drive_bit(drive) | word);
}

static struct unit_outcome read_block(struct izot *izot, size_t drive, uint8_t *block)
{
    uint16_t status = command_drive(izot, drive, IZOT_READ);

    if (status & IZOT_MARK)
        return (struct unit_outcome){.status = STATUS_UNIT_EXCEPTION};
    if (status & IZOT_SYNC_FAULT)
        return (struct unit_outcome){.sense = SENSE_DATA_CHECK};
    memcpy(block, izot->block.data, izot->block.len);
    return (struct unit_outcome){.sense = status & READ_ERRORS ? SENSE_DATA_CHECK : 0,
                                 .data = span_of(block, izot->block.len)};
}

/* The tape has gone back over the block, and must end up there again. */
static struct unit_outcome read_reversed(struct izot *izot, size_t drive, uint8_t *block)
{
    struct unit_outcome outcome = read_block(izot, drive, block);
    size_t len = outcome.data.len;

    if (len > 0 && (command_drive(izot, drive, IZOT_BLOCK_BACK) & IZOT_SYNC_FAULT))
        outcome.sense = SENSE_DATA_CHECK;
    for (size_t i = 0; i < len / 2; i++) {
        uint8_t byte = block[i];

        block[i] = block[len - 1 - i];
        block[len - 1 - i] = byte;
    }
    return outcome;
}

static struct unit_outcome after_writing(uint16_t status)
{
    if (status & IZOT_SYNC_FAULT)
        return (struct unit_outcome){.sense = SENSE_EQUIPMENT_CHECK};
    return (struct unit_outcome){.status = status & IZOT_END_OF_TAPE ? STATUS_UNIT_EXCEPTION : 0};
}

/* Running into the load point is a unit check that only the second sense byte explains. */
static struct unit_outcome space(struct izot *izot, size_t drive, uint16_t word)
{
    bool from_load_point = command_drive(izot, drive, 0) & IZOT_LOAD_POINT;
    uint16_t status = command_drive(izot, drive, word);
    bool by_block = word & (IZOT_BLOCK_BACK | IZOT_BLOCK_FORWARD);

    if (status & IZOT_SYNC_FAULT)
        return (struct unit_outcome){.sense = SENSE_DATA_CHECK};
    if (status & IZOT_MARK)
        return (struct unit_outcome){.status = by_block ? STATUS_UNIT_EXCEPTION : 0};
    if ((word & BACKWARD) && (from_load_point || !by_block))
        return (struct unit_outcome){.status = STATUS_UNIT_CHECK};
    return (struct unit_outcome){0};
}

struct unit_outcome tape_command_run(struct izot *izot, size_t drive, uint8_t command,
                                     uint8_t block[IMAGE_BLOCK_MAX], size_t len)
{
    uint16_t word = motion_of(command).word;

    if (command == TAPE_READ)
        return read_block(izot, drive, block);
    if (command == TAPE_WRITE && len == 0)
        return (struct unit_outcome){.sense = SENSE_WORD_COUNT_ZERO};
    if (command == TAPE_WRITE)
        return after_writing(izot_write(izot, drive, span_of(block, len)));
    if (word & WRITING)
        return after_writing(command_drive(izot, drive, word));

    struct unit_outcome outcome = space(izot, drive, word);
    if (command == TAPE_READ_BACKWARD && !outcome.status && !outcome.sense)
        return read_reversed(izot, drive, block);
    return outcome;
}
