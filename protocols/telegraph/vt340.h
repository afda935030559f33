/*
 * The Videoton VT-340 display, drawn in the top 16 rows of an ANSI terminal. It keeps its screen,
 * so that it can be painted again for a user who comes back.
 */
#pragma once

#include "protocols/ansi/keys.h"

enum vt340_control {
    VT340_ETX = 0x03,
    VT340_LEFT = 0x08,
    VT340_NEW_LINE = 0x0A,
    VT340_INSERT_LINE = 0x0B,
    VT340_HOME = 0x0C,
    VT340_RIGHT = 0x18,
    VT340_UP = 0x19,
    VT340_DOWN = 0x1A,
    VT340_INSERT_CHARACTER = 0x1C,
    VT340_DELETE_CHARACTER = 0x1D,
    VT340_DELETE_LINE = 0x1E,
    VT340_ERASE = 0x1F,
};

enum {
    VT340_ROWS = 16,
    VT340_COLUMNS = 80,
    VT340_PUT_MAX = 32,                                      /* the most output for one character */
    VT340_PAINT_MAX = VT340_ROWS * (4 * VT340_COLUMNS + 16), /* and for the whole screen */
};

/* Starts as all zeros. */
struct vt340 {
    unsigned row, column;
    uint32_t cells[VT340_ROWS][VT340_COLUMNS]; /* 0 where nothing has been written */
};

/* Shows a character or obeys a control. True if a real one would need a NUL's time after it. */
bool vt340_put(struct vt340 *screen, uint32_t code, struct buf *out);

/* Sets the terminal up, and draws all. The output of vt340_put() builds on this. */
void vt340_paint(const struct vt340 *screen, struct buf *out);

/* The code that an editing or cursor key sends, or 0. */
uint8_t vt340_code_of(const struct key *key);
