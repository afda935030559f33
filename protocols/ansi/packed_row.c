/* A byte below 80 is a blank (0), or ASCII in the style last named. A marker has two behind it. */
#include "protocols/ansi/packed_row.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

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

/* False unless all of the block are blanks, or ASCII in `style`. */
static bool put_block(uint8_t *restrict out, const struct glyph *restrict glyphs, uint16_t style)
{
    uint32_t styled = (uint32_t)style << 16, others = 0;

    for (unsigned i = 0; i < GLYPH_BLOCK; i++) {
        uint32_t code = glyphs[i].bits == 0 ? 0 : glyphs[i].bits ^ styled;

        others |= code;
        out[i] = (uint8_t)code;
    }
    return others < 0x80;
}

const struct packed_row *row_pack(const struct glyph *glyphs, unsigned count,
                                  union packed_room *room)
{
    struct packed_row *row = &room->row;
    uint8_t *out = row->bytes;
    unsigned length = count;

    while (length > 0 && glyphs[length - 1].bits == 0)
        length--;
    uint16_t style = length > 0 ? (uint16_t)(glyphs[length - 1].bits >> 16) : 0;

    row->length = (uint16_t)length;
    row->style = style;
    for (unsigned at = 0; at < length; at += GLYPH_BLOCK) {
        unsigned len = MIN_OF(length - at, (unsigned)GLYPH_BLOCK);

        if (at + GLYPH_BLOCK <= count && put_block(out, glyphs + at, style))
            out += len;
        else
            for (unsigned i = 0; i < len; i++)
                out = put_glyph(out, glyphs[at + i].bits, &style);
    }
    row->len = (uint16_t)(out - row->bytes);
    memset(out, 0, GLYPH_BLOCK);
    return row;
}

bool row_equal(const struct packed_row *a, const struct packed_row *b)
{
    return a->len == b->len && a->style == b->style && memcmp(a->bytes, b->bytes, a->len) == 0;
}

static uint64_t eight_columns(const struct packed_row *plain, unsigned column)
{
    uint64_t bytes = 0;

    if (column < plain->length)
        memcpy(&bytes, plain->bytes + column, sizeof bytes);
    return le64toh(bytes);
}

/* A bit for each of eight bytes below 80, set unless it is 0. The product gathers them on top. */
static uint64_t nonzero_bytes(uint64_t bytes)
{
    return ((bytes + 0x7F7F7F7F7F7F7F7F) & 0x8080808080808080) * 0x0002040810204081 >> 56;
}

static void compare_plain(const struct packed_row *row, const struct packed_row *old,
                          struct column_set *changed, struct column_set *filled)
{
    unsigned end = MAX_OF(row->length, old->length);
    bool same_style = row->style == old->style;

    for (unsigned at = 0; at < end; at += sizeof(uint64_t)) {
        uint64_t now = eight_columns(row, at), before = eight_columns(old, at);

        column_set_add(changed, at, nonzero_bytes(same_style ? now ^ before : now | before));
        column_set_add(filled, at, nonzero_bytes(now));
    }
}

struct reader {
    const uint8_t *next;
    uint32_t style;
};

/* Past the row's end it stays on the first of the zeros. */
static inline uint32_t take_glyph(struct reader *reader, bool past_end)
{
    const uint8_t *in = reader->next;

    if (*in == MARK_STYLE) {
        reader->style = (uint32_t)(in[1] << 8 | in[2]);
        in += 3;
    }
    uint32_t code = *in == MARK_CHARACTER ? (uint32_t)(in[1] << 8 | in[2]) : *in;

    reader->next = in + (*in == MARK_CHARACTER ? 3 : !past_end);
    return code ? reader->style << 16 | code : 0;
}

void row_compare(const struct packed_row *row, const struct packed_row *old,
                 struct column_set *changed, struct column_set *filled)
{
    struct reader now = {row->bytes, row->style}, before = {old->bytes, old->style};

    if (row_is_plain(row) && row_is_plain(old)) {
        compare_plain(row, old, changed, filled);
        return;
    }
    for (unsigned at = 0, end = MAX_OF(row->length, old->length); at < end; at++) {
        uint32_t bits = take_glyph(&now, at >= row->length);

        column_set_add(changed, at, bits != take_glyph(&before, at >= old->length));
        column_set_add(filled, at, bits != 0);
    }
}

struct packed_row *row_keep(struct packed_row *kept, const struct packed_row *row)
{
    size_t used = sizeof *row + row->len + GLYPH_BLOCK, size = kept ? kept->size : 0;

    if (size < used) {
        free(kept);
        kept = malloc(size = used);
        if (!kept)
            return NULL;
    }
    memcpy(kept, row, used);
    kept->size = (uint16_t)size;
    return kept;
}
