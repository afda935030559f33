/*
 * The lines and codes of the ES EVM channel interface, by their names in BN-74/3105-01, whose
 * clauses the comments here cite. K is the channel, and A the subscriber: a control unit.
 *
 * On the link, a side sends a frame whenever its lines change: the tags big-endian, then its bus.
 */
#pragma once

#include "protocols/base/span.h"

enum { LINES_FRAME_SIZE = 3 };

enum {
    PRC_K = 0x0001, /* operational out */
    ADR_K = 0x0002, /* address out */
    STR_K = 0x0004, /* command out */
    INF_K = 0x0008, /* service out */
    WBR_K = 0x0010, /* select out */
    PWB_K = 0x0020, /* hold out */
    BLK_K = 0x0040, /* suppress out */
    POM_K = 0x0080, /* metering out */
    ZMS_K = 0x0100, /* clock out */
    LINES_K = 0x01FF,

    PRC_A = 0x0001, /* operational in */
    ADR_A = 0x0002, /* address in */
    STS_A = 0x0004, /* status in */
    INF_A = 0x0008, /* service in */
    PWR_A = 0x0010, /* select in */
    ZGL_A = 0x0020, /* request in */
    POM_A = 0x0080, /* metering in */

    /* The tags that say what is on a bus (3.1.3). */
    NAMING_K = ADR_K | STR_K | INF_K,
    NAMING_A = ADR_A | STS_A | INF_A,

    LINES_PARITY = 0x8000,
};

/* Table 9. */
enum {
    STATUS_ATTENTION = 0x80,
    STATUS_MODIFIER = 0x40,
    STATUS_UNIT_END = 0x20,
    STATUS_BUSY = 0x10,
    STATUS_CHANNEL_END = 0x08,
    STATUS_DEVICE_END = 0x04,
    STATUS_UNIT_CHECK = 0x02,
    STATUS_UNIT_EXCEPTION = 0x01,
};

/* Table 10. The two lowest bits are each device's own. */
enum {
    SENSE_COMMAND_REJECT = 0x80,
    SENSE_INTERVENTION_REQUIRED = 0x40,
    SENSE_BUS_OUT_CHECK = 0x20,
    SENSE_EQUIPMENT_CHECK = 0x10,
    SENSE_DATA_CHECK = 0x08,
    SENSE_OVERRUN = 0x04,
};

/* Tables 7 and 8: the commands that every device has, and the two lowest bits of the others. */
enum { CHANNEL_TEST_IO = 0x00, CHANNEL_NO_OP = 0x03, CHANNEL_SENSE = 0x04 };
enum { CHANNEL_KIND = 0x03, CHANNEL_WRITE = 0x01, CHANNEL_CONTROL = 0x03 };

/* All that one side drives. */
struct lines {
    uint16_t tags;
    uint8_t bus;
};

static inline struct lines lines_with_parity(unsigned tags, uint8_t bus)
{
    return (struct lines){(uint16_t)(__builtin_parity(bus) ? tags : tags | LINES_PARITY), bus};
}

static inline bool lines_parity_is_odd(struct lines lines)
{
    return __builtin_parity((lines.tags & LINES_PARITY) | lines.bus);
}

/* WBR-K counts only with PWB-K (3.4.4). */
static inline bool lines_select(unsigned channel_tags)
{
    return (channel_tags & (WBR_K | PWB_K)) == (WBR_K | PWB_K);
}

static inline struct lines lines_decode(const uint8_t frame[LINES_FRAME_SIZE])
{
    return (struct lines){(uint16_t)(frame[0] << 8 | frame[1]), frame[2]};
}

static inline void lines_encode(struct lines lines, uint8_t frame[LINES_FRAME_SIZE])
{
    frame[0] = (uint8_t)(lines.tags >> 8);
    frame[1] = (uint8_t)lines.tags;
    frame[2] = lines.bus;
}
