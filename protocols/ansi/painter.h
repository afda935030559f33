/*
 * Keeps a grid of characters on an ANSI terminal up to date, sending only what changed.
 *
 * The grid stands at the top left of a window that is at least as large. The painter uses CR, LF,
 * BS, CUP, CUF, ED, EL, ECH and SGR and, once it has painted enough to pay for setting a stop at
 * every eighth column, HT. It never relies on where the cursor is after the last
 * column. It does count on that column not to scroll the window by itself, as on a VT100.
 */
#pragma once

#include "protocols/base/buf.h"

enum { PAINTER_COLUMNS_MAX = 1000 };

enum ink {
    INK_DEFAULT,
    INK_BLACK,
    INK_RED,
    INK_GREEN,
    INK_YELLOW,
    INK_BLUE,
    INK_MAGENTA,
    INK_CYAN,
    INK_WHITE,
    INK_BRIGHT = 8, /* to add to a colour */
};

/* A style is the foreground's ink, the background's above it, and these flags. */
enum {
    STYLE_FOREGROUND = 0x1F,
    STYLE_BACKGROUND_SHIFT = 5,
    STYLE_BACKGROUND = STYLE_FOREGROUND << STYLE_BACKGROUND_SHIFT,
    STYLE_BOLD = 0x0400,
    STYLE_UNDERLINE = 0x0800,
    STYLE_BLINK = 0x1000,
    STYLE_REVERSE = 0x2000,
    STYLE_SHOWS_ON_BLANK = STYLE_BACKGROUND | STYLE_UNDERLINE | STYLE_REVERSE,
};

/* Make one with glyph_of(). */
struct glyph {
    uint32_t bits;
};

/* `code` is a character of one column, and no control. All spaces that look alike are equal. */
static inline struct glyph glyph_of(uint16_t code, uint16_t style)
{
    bool blank = code == ' ' && !(style & STYLE_SHOWS_ON_BLANK);

    return (struct glyph){blank ? 0 : (uint32_t)style << 16 | code};
}

/* The members are private. */
struct painter {
    struct glyph *shown;
    unsigned columns;
    unsigned row, column; /* of the cursor; `column` is `columns` when it is in doubt */
    uint16_t pen;
    unsigned busy_rows;
    bool has_tabs;
};

/* For grids of up to `cells` cells. False without memory. */
bool painter_init(struct painter *painter, size_t cells);
void painter_release(struct painter *painter);

/* Clears the window and starts an empty grid. Call it first, and after others have written. */
void painter_clear(struct painter *painter, unsigned rows, unsigned columns, struct buf *out);

/* False, with nothing done, if `out` may not have room for the row. */
bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs,
                 struct buf *out);

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out);
