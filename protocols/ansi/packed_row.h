/* A row of glyphs in about a byte each, since every viewer keeps a whole window of them. */
#pragma once

#include "protocols/ansi/glyph.h"
#include "protocols/base/span.h"

enum { PACKED_GLYPH_MAX = 6 };

struct packed_row {
    uint16_t len, size;
    uint8_t bytes[];
};

/*
 * `glyphs` goes on in blanks for a block, and `storage` has PACKED_GLYPH_MAX bytes for each of them
 * all. Rows that end in no blank pack alike only if they are alike.
 */
struct span row_pack(const struct glyph *glyphs, unsigned count, uint8_t *storage);

/* Returns how many glyphs there were. Up to a block of blanks may follow them. */
unsigned row_unpack(const struct packed_row *row, struct glyph *glyphs);

/* Takes a NULL `row`, and may move it as realloc() does. Without memory it frees it: NULL. */
struct packed_row *row_keep(struct packed_row *row, struct span packed);
