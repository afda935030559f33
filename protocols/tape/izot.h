/*
 * The controller that JINR built for four IZOT 5003 drives on the ES-1010 (report 11-82-765).
 * A program gives it a command word, and reads a status word. It reads only forward.
 *
 * A command has been carried out when its call returns. Block lengths that the original could not
 * write are common in images, so it exchanges bytes as well as the ES-1010's words.
 */
#pragma once

#include "protocols/tape/image.h"
#include "protocols/tape/ninetrack.h"

/* The report counts bits from the most significant. */
#define IZOT_BIT(number) (0x8000 >> (number))

enum { IZOT_DRIVES = 4, IZOT_WORDS_MAX = 8192 };

enum izot_command {
    IZOT_RESET = IZOT_BIT(0),
    IZOT_WRITE = IZOT_BIT(7),
    IZOT_READ = IZOT_BIT(8),
    IZOT_REWIND = IZOT_BIT(9),
    IZOT_ERASE = IZOT_BIT(10),
    IZOT_WRITE_MARK = IZOT_BIT(11),
    IZOT_FILE_BACK = IZOT_BIT(12),
    IZOT_FILE_FORWARD = IZOT_BIT(13),
    IZOT_BLOCK_BACK = IZOT_BIT(14),
    IZOT_BLOCK_FORWARD = IZOT_BIT(15),
};

enum izot_status {
    IZOT_WRITABLE = IZOT_BIT(7),
    IZOT_REWINDING = IZOT_BIT(8),
    IZOT_END_OF_TAPE = IZOT_BIT(9),
    IZOT_LOAD_POINT = IZOT_BIT(10),
    /* Nothing came or went when it should: blank tape, a faulty image, an impossible command. */
    IZOT_SYNC_FAULT = IZOT_BIT(11),
    IZOT_MARK = IZOT_BIT(12),
    IZOT_CRC_ERROR = IZOT_BIT(13), /* also when a tape mark is read, for it has no CRC */
    IZOT_LRC_ERROR = IZOT_BIT(14),
    IZOT_PARITY_ERROR = IZOT_BIT(15),
};

/* The bit that selects a drive in a command, and says that it is ready in the status. From 0. */
static inline uint16_t izot_drive_bit(size_t drive)
{
    return (uint16_t)IZOT_BIT(6 - drive);
}

struct izot_drive {
    struct image *image; /* NULL while no tape is mounted */
    bool writable;
    uint64_t end_marker; /* the offset of the end-of-tape marker, or 0 for none */
};

/* Starts as all zeros. The caller mounts tapes. */
struct izot {
    struct izot_drive drives[IZOT_DRIVES];
    uint16_t status;
    bool interrupt;

    /* What was last read, until that drive is next used. After a fault, as much as there was. */
    struct span block;
    struct ninetrack_checks checks;
};

/* Each returns the status. `word` has one drive's bit, and at most one command. */
uint16_t izot_command(struct izot *izot, uint16_t word);
uint16_t izot_write(struct izot *izot, size_t drive, struct span block);

/* The same in the ES-1010's words, 1 to IZOT_WORDS_MAX of them. A read lowers `*count` to fit. */
uint16_t izot_write_words(struct izot *izot, size_t drive, const uint16_t *words, size_t count);
uint16_t izot_read_words(struct izot *izot, size_t drive, uint16_t *words, size_t *count);
