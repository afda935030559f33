/*
 * Keeps a grid of characters on an ANSI terminal up to date, sending only what changed.
 *
 * The grid stands at the top left of a window that is at least as large. The painter uses CR, LF,
 * BS, CUP, ED and SGR, and CUF and EL if the terminal has them. It never uses or sets a tab stop,
 * and never relies on where the cursor is after the last column.
 */
#pragma once

#include "protocols/ansi/glyph.h"
#include "protocols/base/buf.h"

enum { PAINTER_COLUMNS_MAX = 1000 };

struct painter_abilities {
    uint16_t styles; /* those of the flags that it can show */
    uint8_t colours; /* 0, 8 or 16 */
    bool moves_forward, erases_line;
    bool erases_in_colour; /* what is erased takes the pen's background */
    bool wraps_at_once;    /* after the last column, so the window's last cell would scroll it */
};

struct painter_grid {
    unsigned rows, columns;
    bool to_right_edge, to_bottom; /* of the window */
    bool dark; /* INK_DEFAULT is white on black, whatever the window's own colours are */
};

/* Starts as all zeros. The members are private. */
struct painter {
    struct packed_row **shown; /* NULL for a row whose content is unknown */
    struct painter_abilities can;
    struct painter_grid grid;
    unsigned row, column; /* of the cursor; either is past the grid when it is in doubt */
    uint16_t pen;
};

/*
 * Clears the window and starts an empty grid. Call it first, and after others have written. False
 * without memory.
 */
bool painter_start(struct painter *painter, struct painter_abilities abilities,
                   struct painter_grid grid, struct buf *out);

/* It can be started again. */
void painter_release(struct painter *painter);

/* False, with nothing done, if `out` may not have room for the row. */
bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs,
                 struct buf *out);

/* Whether painter_row() would have nothing to do. */
bool painter_shows(const struct painter *painter, unsigned row, const struct glyph *glyphs);

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out);
