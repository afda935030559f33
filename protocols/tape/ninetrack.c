#include "protocols/tape/ninetrack.h"

struct ninetrack_checks ninetrack_checks_of(struct span block)
{
    struct ninetrack_registers registers = {0};
    uint8_t byte;

    while (span_take_u8(&block, &byte))
        ninetrack_pass(&registers, ninetrack_frame(byte));

    uint16_t crc = registers.crc ^ NINETRACK_MATCH;
    return (struct ninetrack_checks){crc, registers.lrc ^ crc};
}
