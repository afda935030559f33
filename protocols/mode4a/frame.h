/*
 * The frames of CDC Mode 4A, as JINR 11-82-738 describes them:
 *
 *     SYNC SYNC SYNC SYNC  SOH  site  station  code  [data  ESC  E-code]  ETX  MP
 *
 * A byte has seven bits and odd parity. MP is the inverted XOR of SOH through ETX.
 */
#pragma once

#include "protocols/base/buf.h"

enum mode4a_dialect {
    MODE4A_INTERCOM,
    MODE4A_EI200, /* EXPORT/IMPORT 200, as DtCyber's RJE station speaks it: BCD, and no checks */
};

enum mode4a_code {
    MODE4A_POLL = 0x05,
    MODE4A_ACK = 0x06,
    MODE4A_ALERT = 0x07,
    MODE4A_RESET_WRITE = 0x0C,
    MODE4A_DIAGNOSTIC_WRITE = 0x10,
    MODE4A_WRITE = 0x11,
    MODE4A_CLEAR_WRITE = 0x12,
    MODE4A_READ = 0x13,
    MODE4A_ERROR = 0x15,
    MODE4A_REJECT = 0x18,
};

/* From the host, the device that a WRITE is for. From a site, E3 asks for more and E2 ends it. */
enum mode4a_e_code { MODE4A_E1 = 0x42, MODE4A_E2 = 0x20, MODE4A_E3 = 0x21, MODE4A_E4 = 0x22 };

enum {
    MODE4A_FIRST_SITE = 0x70,
    MODE4A_SITES = 16,
    MODE4A_STATION = 0x60, /* with either or both of the next two */
    MODE4A_SEQUENCE_BIT = 0x10,
    MODE4A_DEVICE_BIT = 0x01, /* set in a WRITE, and in a POLL that asks for the last reply again */
    MODE4A_DATA_MAX = 1040,
    MODE4A_FRAME_MAX = MODE4A_DATA_MAX + 12, /* on the wire */
    MODE4A_LONG_DATA_MAX = 16 * 1024,        /* of a frame that `ei200` receives */
};

/* Without parity. In a damaged frame, a member whose byte was damaged or missing is 0. */
struct mode4a_frame {
    uint8_t site, station, code;
    uint8_t e_code; /* `ei200` may leave it out */
    struct span data;
    bool damaged; /* in its parity, its MP or its form */
};

/* Starts as all zeros but for `dialect`. The other members are private. */
struct mode4a_receiver {
    enum mode4a_dialect dialect;
    uint8_t state, sum;
    bool damaged;
    size_t len;
    uint8_t body[3 + MODE4A_LONG_DATA_MAX + 2];
};

/* Takes bytes up to the end of a frame, whose data lasts until the next call. False if none. */
bool mode4a_receive(struct mode4a_receiver *receiver, struct span *input,
                    struct mode4a_frame *frame);

void mode4a_encode(enum mode4a_dialect dialect, const struct mode4a_frame *frame, struct buf *out);

bool mode4a_is_write(uint8_t code);

static inline uint8_t mode4a_escape(enum mode4a_dialect dialect)
{
    return dialect == MODE4A_EI200 ? 0x3E : 0x1B;
}
