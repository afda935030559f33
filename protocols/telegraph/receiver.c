#include "protocols/telegraph/receiver.h"

enum { PADDED_ABOVE_BAUD = 500, PADDING = 0xFF };

/* Whether every byte is from 01 to 7F. */
static bool is_plain_ascii(struct span bytes)
{
    const uint64_t ones = UINT64_MAX / 0xFF;
    uint64_t seen = 0, word;
    size_t at = 0;

    for (; at + sizeof word <= bytes.len; at += sizeof word) {
        memcpy(&word, bytes.data + at, sizeof word);
        seen |= word | (word - ones);
    }
    for (; at < bytes.len; at++)
        seen |= bytes.data[at] | (uint8_t)(bytes.data[at] - 1);
    return (seen & ones << 7) == 0;
}

bool receiver_passes(const struct receiver *receiver, const struct charset *charset,
                     struct span bytes)
{
    if (receiver->vt340 || receiver->pace.baud > 0)
        return false;
    if (charset->kind == CHARSET_BINARY)
        return true;
    if (charset->kind == CHARSET_UTF8)
        return !memchr(bytes.data, 0, bytes.len) && !memchr(bytes.data, PADDING, bytes.len);
    return charset->kind != CHARSET_KOI7 && charset->kind != CHARSET_DKOI && is_plain_ascii(bytes);
}

/* Returns how many characters' time the padding after it takes. */
static size_t show_character(struct receiver *receiver, uint32_t code, struct buf *out)
{
    if (receiver->vt340)
        return vt340_put(receiver->vt340, code == NEXT_LINE ? VT340_NEW_LINE : code, out) &&
               receiver->pace.baud > PADDED_ABOVE_BAUD;
    if (code == NEXT_LINE)
        buf_append_text(out, "\r\n");
    else if (code != 0 && (code < 0x80 || !unicode_is_control(code)))
        utf8_append(out, code);
    return 0;
}

static size_t show_next(struct receiver *receiver, const struct charset *charset,
                        struct span *bytes, struct buf *out)
{
    uint8_t byte = bytes->data[0];

    if (!receiver->vt340 && (charset->kind == CHARSET_UTF8 || charset->kind == CHARSET_BINARY)) {
        if (charset->kind == CHARSET_BINARY || (byte != 0 && byte != PADDING))
            buf_append_u8(out, byte);
    } else if (!receiver->vt340 && charset->kind == CHARSET_KOI7 &&
               charset_in_sequence(&receiver->sequence, byte & 0x7F)) {
        buf_append_u8(out, byte & 0x7F);
    } else {
        return show_character(receiver, charset_take(charset, &receiver->utf8, bytes), out);
    }
    span_split(bytes, 1);
    return 0;
}

void receiver_show(struct receiver *receiver, const struct charset *charset, struct span bytes,
                   struct buf *out)
{
    uint64_t characters = bytes.len;

    while (bytes.len > 0)
        characters += show_next(receiver, charset, &bytes, out);
    pace_spend(&receiver->pace, characters);
}
