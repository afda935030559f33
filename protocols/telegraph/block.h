/*
 * The control block of JINR 11-81-790, as the multiplexed link carries it. Counts are big-endian.
 *
 *     host to gateway   command  line  count(2)          and `count` bytes for an output
 *     gateway to host   command  line  status  count(2)  and `count` bytes for an input
 */
#pragma once

#include "protocols/base/buf.h"

enum block_command {
    BLOCK_ATTENTION = 0x25, /* from the gateway only, with the letter as its status */
    BLOCK_START = 0x30,
    BLOCK_INPUT_EBCDIC = 0x40,
    BLOCK_INPUT = 0x41,
    BLOCK_OUTPUT_EBCDIC = 0x80,
    BLOCK_HOLD_ALL = 0x81,
    BLOCK_HOLD_LINE = 0x82,
    BLOCK_OUTPUT = 0xC0,
};

enum block_status {
    BLOCK_DONE = 0x00,
    BLOCK_NO_TERMINAL = 0x4B,
    BLOCK_NO_COMMAND = 0x5D,
    BLOCK_ZERO_COUNT = 0x5E,
    BLOCK_NO_LINE = 0x60,
};

enum { BLOCK_LINES = 16, BLOCK_SIZE = 4, BLOCK_REPLY_SIZE = 5 };

struct block {
    uint8_t command, line;
    uint16_t count;
};

/* Starts as all zeros. The members are private. */
struct block_reader {
    uint8_t header[BLOCK_SIZE];
    size_t len, data_left;
};

/* Takes bytes up to the end of the next block, passing over data that is left of the last one. */
bool block_read(struct block_reader *reader, struct span *input, struct block *block);

/* The front of `input` that is data of the last block. Say how much of it has been taken. */
struct span block_data(const struct block_reader *reader, struct span input);
void block_take_data(struct block_reader *reader, struct span *input, size_t count);

/* The first error that does not depend on a terminal. `lines` has a bit for each that exists. */
enum block_status block_check(const struct block *block, unsigned lines);

/* The reply, but for the data that follows it. */
void block_reply(const struct block *block, uint8_t status, size_t count, struct buf *out);

/* For people. */
const char *block_name(uint8_t command);

static inline bool block_is_output(const struct block *block)
{
    return block->command == BLOCK_OUTPUT || block->command == BLOCK_OUTPUT_EBCDIC;
}

static inline bool block_is_input(const struct block *block)
{
    return block->command == BLOCK_INPUT || block->command == BLOCK_INPUT_EBCDIC;
}

static inline bool block_is_ebcdic(const struct block *block)
{
    return block->command == BLOCK_INPUT_EBCDIC || block->command == BLOCK_OUTPUT_EBCDIC;
}
