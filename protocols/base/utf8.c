#include "protocols/base/utf8.h"

static enum utf8_step begin(struct utf8_decoder *decoder, uint8_t byte)
{
    if (byte < 0x80) {
        decoder->code = byte;
        return UTF8_DONE;
    }
    if ((byte & 0xE0) == 0xC0)
        *decoder = (struct utf8_decoder){byte & 0x1F, 0x80, 1};
    else if ((byte & 0xF0) == 0xE0)
        *decoder = (struct utf8_decoder){byte & 0x0F, 0x800, 2};
    else if ((byte & 0xF8) == 0xF0)
        *decoder = (struct utf8_decoder){byte & 0x07, 0x10000, 3};
    else
        return UTF8_INVALID;
    return UTF8_MORE;
}

enum utf8_step utf8_decode(struct utf8_decoder *decoder, uint8_t byte)
{
    if (decoder->missing == 0)
        return begin(decoder, byte);
    if ((byte & 0xC0) != 0x80) {
        decoder->missing = 0;
        return UTF8_CUT;
    }
    decoder->code = decoder->code << 6 | (byte & 0x3F);
    if (--decoder->missing > 0)
        return UTF8_MORE;

    bool surrogate = decoder->code >= 0xD800 && decoder->code <= 0xDFFF;
    bool in_range = decoder->code >= decoder->least && decoder->code <= 0x10FFFF;
    return in_range && !surrogate ? UTF8_DONE : UTF8_INVALID;
}

bool utf8_take(struct span *text, uint32_t *code)
{
    struct utf8_decoder decoder = {0};
    enum utf8_step step = UTF8_MORE;

    if (text->len == 0)
        return false;
    while (step == UTF8_MORE && text->len > 0) {
        step = utf8_decode(&decoder, text->data[0]);
        if (step != UTF8_CUT)
            span_split(text, 1);
    }
    *code = step == UTF8_DONE ? decoder.code : UNICODE_REPLACEMENT;
    return true;
}

bool utf8_append(struct buf *out, uint32_t code)
{
    static const uint8_t lead[] = {[2] = 0xC0, [3] = 0xE0, [4] = 0xF0};
    uint8_t bytes[4];

    if (code < 0x80)
        return buf_append_u8(out, (uint8_t)code);
    size_t len = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = len - 1; i > 0; i--, code >>= 6)
        bytes[i] = (uint8_t)(0x80 | (code & 0x3F));
    bytes[0] = (uint8_t)(lead[len] | code);
    return buf_append(out, span_of(bytes, len));
}

/* The marks, embeddings and isolates of UAX #9, and the line and paragraph separators. */
static bool reorders_text(uint32_t code)
{
    return code == 0x061C || code == 0x200E || code == 0x200F ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

size_t utf8_append_printable(struct buf *out, struct span text, size_t limit)
{
    size_t count = 0;
    uint32_t code;

    for (; count < limit && utf8_take(&text, &code); count++)
        utf8_append(out, unicode_is_control(code) || reorders_text(code) ? '?' : code);
    return count;
}
