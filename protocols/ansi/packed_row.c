/* A byte below 80 is a blank (0), or ASCII in the style last named. A marker has two bytes behind
 * it. */
#include "protocols/ansi/packed_row.h"

#include <stdlib.h>

#include "protocols/base/util.h"

enum { MARK_STYLE = 0x80, MARK_CHARACTER };

static uint8_t *put_marked(uint8_t *out, uint8_t marker, uint32_t value)
{
    out[0] = marker;
    out[1] = (uint8_t)(value >> 8);
    out[2] = (uint8_t)value;
    return out + 3;
}

static uint8_t *put_glyph(uint8_t *out, uint32_t bits, uint16_t *style)
{
    if (bits != 0 && bits >> 16 != *style) {
        *style = (uint16_t)(bits >> 16);
        out = put_marked(out, MARK_STYLE, *style);
    }
    if ((uint16_t)bits >= 0x80)
        return put_marked(out, MARK_CHARACTER, bits);
    *out = (uint8_t)bits;
    return out + 1;
}

struct span row_pack(const struct glyph *glyphs, unsigned count, uint8_t *storage)
{
    uint16_t style = count > 0 ? (uint16_t)(glyphs[count - 1].bits >> 16) : 0;
    uint8_t *out = storage;

    if (style != 0)
        out = put_marked(out, MARK_STYLE, style);
    for (unsigned at = 0; at < count; at += GLYPH_BLOCK) {
        unsigned len = MIN_OF(count - at, (unsigned)GLYPH_BLOCK);

        if (glyphs_narrow(glyphs + at, style, 0, out)) {
            out += len;
            continue;
        }
        for (unsigned i = 0; i < len; i++)
            out = put_glyph(out, glyphs[at + i].bits, &style);
    }
    return span_of(storage, (size_t)(out - storage));
}

/* False if the block holds a marker. */
static bool widen(const uint8_t *restrict bytes, uint32_t style, struct glyph *restrict glyphs)
{
    uint32_t all = 0;

    for (unsigned i = 0; i < GLYPH_BLOCK; i++) {
        uint32_t byte = bytes[i];

        all |= byte;
        glyphs[i].bits = byte == 0 ? 0 : style | byte;
    }
    return all < MARK_STYLE;
}

unsigned row_unpack(const struct packed_row *row, struct glyph *glyphs)
{
    const uint8_t *in = row->bytes, *end = in + row->len;
    struct glyph *out = glyphs;
    uint32_t style = 0;

    while (in < end) {
        if (*in < MARK_STYLE) {
            size_t len = MIN_OF((size_t)(end - in), (size_t)GLYPH_BLOCK);

            if (!widen(in, style, out))
                for (len = 0; in[len] < MARK_STYLE;)
                    len++;
            in += len;
            out += len;
            continue;
        }
        uint32_t value = (uint32_t)(in[1] << 8 | in[2]);

        if (*in == MARK_STYLE)
            style = value << 16;
        else
            out++->bits = style | value;
        in += 3;
    }
    return (unsigned)(out - glyphs);
}

/* A block of zeros follows the content, for widen() to run into. */
struct packed_row *row_keep(struct packed_row *row, struct span packed)
{
    size_t size = packed.len + GLYPH_BLOCK;

    if (!row || row->size < size) {
        free(row);
        row = malloc(sizeof *row + size);
        if (!row)
            return NULL;
        row->size = (uint16_t)size;
    }
    row->len = (uint16_t)packed.len;
    if (packed.len > 0)
        memcpy(row->bytes, packed.data, packed.len);
    memset(row->bytes + packed.len, 0, GLYPH_BLOCK);
    return row;
}
