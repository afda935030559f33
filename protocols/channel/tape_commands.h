/* The channel's tape commands, as ES and IBM drives have them, on the IZOT 5003 controller. */
#pragma once

#include "protocols/channel/unit.h"
#include "protocols/tape/izot.h"

enum tape_command {
    TAPE_WRITE = 0x01,
    TAPE_READ = 0x02,
    TAPE_REWIND = 0x07,
    TAPE_READ_BACKWARD = 0x0C,
    TAPE_UNLOAD = 0x0F, /* rewinds; taking the tape off is the caller's part */
    TAPE_ERASE_GAP = 0x17,
    TAPE_WRITE_MARK = 0x1F,
    TAPE_BLOCK_BACK = 0x27,
    TAPE_FILE_BACK = 0x2F,
    TAPE_BLOCK_FORWARD = 0x37,
    TAPE_FILE_FORWARD = 0x3F,
};

/* These two are the unit's `check` and `sense`. `state` is the drive's last status word, or 0. */
uint8_t tape_command_check(uint16_t state, uint8_t command);
size_t tape_command_sense(uint16_t state, uint8_t bytes[UNIT_SENSE_MAX]);

/*
 * Carries out a command that has passed the check. `block` has the `len` bytes of a write, and
 * receives those of a read, which the outcome then points to.
 */
struct unit_outcome tape_command_run(struct izot *izot, size_t drive, uint8_t command,
                                     uint8_t block[IMAGE_BLOCK_MAX], size_t len);

/* NULL for a command that drives do not have. */
const char *tape_command_name(uint8_t command);
