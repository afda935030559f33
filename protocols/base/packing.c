#include "protocols/base/packing.h"

enum { RUN = 0x80, RUN_MAX = 127, QUOTE = 0xFF };

static size_t leading_blanks(struct span text)
{
    size_t count = 0;

    while (count < MIN_OF(text.len, (size_t)RUN_MAX) && text.data[count] == ' ')
        count++;
    return count;
}

void pack(struct span *plain, struct buf *packed)
{
    while (plain->len > 0 && buf_room(packed) >= (plain->data[0] < RUN ? 1 : PACK_GROWTH)) {
        size_t blanks = leading_blanks(*plain);
        uint8_t byte = plain->data[0];

        if (byte >= RUN)
            buf_append_u8(packed, QUOTE);
        buf_append_u8(packed, blanks > 0 ? (uint8_t)(RUN + blanks - 1) : byte);
        span_split(plain, MAX_OF(blanks, (size_t)1));
    }
}

void unpack(struct unpacker *unpacker, struct span *packed, struct buf *plain)
{
    uint8_t byte;

    while (buf_room(plain) > 0) {
        if (unpacker->blanks > 0) {
            buf_append_u8(plain, ' ');
            unpacker->blanks--;
        } else if (!span_take_u8(packed, &byte)) {
            return;
        } else if (unpacker->quoted || byte < RUN) {
            buf_append_u8(plain, byte);
            unpacker->quoted = false;
        } else if (byte == QUOTE) {
            unpacker->quoted = true;
        } else {
            unpacker->blanks = (uint8_t)(byte - RUN + 1);
        }
    }
}
