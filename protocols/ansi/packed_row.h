/*
 * A row of glyphs in about a byte each, since every viewer keeps a whole window of them. Most rows
 * are plain: ASCII in one style. Their bytes are their text, with 0 for a blank.
 */
#pragma once

#include "protocols/ansi/column_set.h"
#include "protocols/ansi/glyph.h"

enum { PACKED_GLYPH_MAX = 6, PACKED_BYTES_MAX = PACKED_GLYPH_MAX * COLUMN_SET_SIZE + GLYPH_BLOCK };

struct packed_row {
    uint16_t length; /* in columns, without trailing blanks */
    uint16_t style;  /* to begin with */
    uint16_t len;    /* of the bytes, which a block of zeros follows */
    uint16_t size;
    uint8_t bytes[];
};

/* Room for any row. */
union packed_room {
    struct packed_row row;
    uint8_t bytes[sizeof(struct packed_row) + PACKED_BYTES_MAX];
};

static inline bool row_is_plain(const struct packed_row *row)
{
    return row->len == row->length;
}

const struct packed_row *row_pack(const struct glyph *glyphs, unsigned count,
                                  union packed_room *room);

bool row_equal(const struct packed_row *a, const struct packed_row *b);

/* Adds the columns in which they differ to `changed`, and those that `row` fills to `filled`. */
void row_compare(const struct packed_row *row, const struct packed_row *old,
                 struct column_set *changed, struct column_set *filled);

/* Copies `row` over `kept`, which may be NULL, or may move. Without memory it frees it: NULL. */
struct packed_row *row_keep(struct packed_row *kept, const struct packed_row *row);
