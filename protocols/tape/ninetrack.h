/*
 * The frames of a nine-track NRZI tape, and the two characters that close each block.
 *
 * A frame is a byte with its parity track at 0x100. The CRC character comes first. The LRC
 * character follows it and makes the number of ones on every track even.
 */
#pragma once

#include "protocols/base/span.h"

enum {
    NINETRACK_PARITY = 0x100,
    NINETRACK_MARK = 023,   /* both the only frame of a tape mark, and its LRC */
    NINETRACK_MATCH = 0727, /* in the CRC register once a sound block and its CRC have passed */
};

/* What a controller keeps while a block passes. Starts as all zeros. */
struct ninetrack_registers {
    uint16_t crc, lrc;
};

struct ninetrack_checks {
    uint16_t crc, lrc;
};

static inline uint16_t ninetrack_frame(uint8_t byte)
{
    return __builtin_parity(byte) ? byte : NINETRACK_PARITY | byte;
}

static inline bool ninetrack_is_odd(uint16_t frame)
{
    return __builtin_parity(frame);
}

/* The register turns by one track. A one that enters the parity track inverts tracks 2 to 5. */
static inline void ninetrack_pass(struct ninetrack_registers *registers, uint16_t frame)
{
    unsigned sum = registers->crc ^ frame;

    registers->crc = (uint16_t)(sum >> 1 ^ (sum & 1) * (NINETRACK_PARITY | 0x3C));
    registers->lrc ^= frame;
}

/* The characters that a drive writes after `block`. */
struct ninetrack_checks ninetrack_checks_of(struct span block);
