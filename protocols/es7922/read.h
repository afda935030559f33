/* What a display sends to its host: the answers to the three read commands. */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/es7922/screen.h"

/* No answer is longer: on the largest screen, four SA orders and a GE before every character. */
enum { READ_REPLY_MAX = 3 + SCREEN_CELLS_MAX * 14 };

/* What Set Reply Mode has asked for. All zeros is field mode. */
struct reply_format {
    enum reply_mode mode;
    bool foreground, background, highlight, charset; /* what character mode reports */
};

/* Sets the top two bits so that six bits of data make a letter or digit wherever they can. */
uint8_t read_graphic(unsigned bits);

/* An address has 14 bits if the top two are clear, and else 6 in each byte. */
static inline unsigned read_decode_address(uint8_t high, uint8_t low)
{
    return high & 0xC0 ? (high & 0x3FU) << 6 | (low & 0x3FU) : (unsigned)high << 8 | low;
}

/* Appends a buffer address in its 12-bit form, which serves screens of up to 4,096 cells. */
void read_append_address(struct buf *out, unsigned address);

void read_buffer(const struct screen *screen, const struct reply_format *format, uint8_t aid,
                 struct buf *out);

/* Without `all`, Clear and the PA keys give a short read: the AID alone. */
void read_modified(const struct screen *screen, const struct reply_format *format, uint8_t aid,
                   bool all, struct buf *out);

/* The Erase/Write that gives another display this screen, with a free keyboard. */
void read_as_write(const struct screen *screen, struct buf *out);

/* How a read starts after SysReq, where the link has no signal for that key. */
struct span read_test_request(void);

/* Whether a record is the status with which a plain TN3270 printer answers (RFC 1646). */
bool read_is_printer_status(struct span record);
