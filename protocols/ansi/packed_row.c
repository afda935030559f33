/* A byte below 80 is a blank (0), or ASCII in the style last named. A marker has two bytes behind
 * it. */
#include "protocols/ansi/packed_row.h"

#include <stdlib.h>

enum { MARK_STYLE = 0x80, MARK_CHARACTER, GROWTH = 16 };

static uint8_t *put_marked(uint8_t *out, uint8_t marker, uint32_t value)
{
    out[0] = marker;
    out[1] = (uint8_t)(value >> 8);
    out[2] = (uint8_t)value;
    return out + 3;
}

struct span row_pack(const struct glyph *glyphs, unsigned count, uint8_t *storage)
{
    uint8_t *out = storage;
    uint32_t style = 0;

    for (const struct glyph *glyph = glyphs; glyph < glyphs + count; glyph++) {
        uint32_t bits = glyph->bits;

        /* No branch on blanks, which come too irregularly to be predicted. */
        if ((bits ^ (style & -(uint32_t)(bits != 0))) < 0x80) {
            *out++ = (uint8_t)bits;
            continue;
        }
        if ((bits ^ style) >> 16)
            out = put_marked(out, MARK_STYLE, bits >> 16);
        style = bits >> 16 << 16;
        if ((bits ^ style) < 0x80)
            *out++ = (uint8_t)bits;
        else
            out = put_marked(out, MARK_CHARACTER, bits);
    }
    return span_of(storage, (size_t)(out - storage));
}

unsigned row_unpack(const struct packed_row *row, struct glyph *glyphs)
{
    struct glyph *out = glyphs;
    uint32_t style = 0;

    for (const uint8_t *in = row->bytes, *end = in + row->len; in < end;) {
        uint32_t byte = *in++;

        if (byte < MARK_STYLE) {
            out++->bits = (style & -(uint32_t)(byte != 0)) | byte;
            continue;
        }
        uint32_t value = (uint32_t)(in[0] << 8 | in[1]);

        in += 2;
        if (byte == MARK_STYLE)
            style = value << 16;
        else
            out++->bits = style | value;
    }
    return (unsigned)(out - glyphs);
}

struct packed_row *row_keep(struct packed_row *row, struct span packed)
{
    if (!row || row->size < packed.len) {
        size_t size = packed.len + GROWTH;

        free(row);
        row = malloc(sizeof *row + size);
        if (!row)
            return NULL;
        row->size = (uint16_t)size;
    }
    row->len = (uint16_t)packed.len;
    if (packed.len > 0)
        memcpy(row->bytes, packed.data, packed.len);
    return row;
}
