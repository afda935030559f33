/*
 * A session's 3270 screen in one viewer's window: the screen at the top left and a status row under
 * it. With no row to spare, the status goes to the window's title. A window that is too small shows
 * the part around the cursor.
 *
 * It keeps no backlog. Each painting brings the window from what it last got to the screen as it
 * is now.
 */
#pragma once

#include "gateway/session/viewer.h"
#include "protocols/ansi/termtype.h"
#include "protocols/es7922/screen.h"

/* The part of a screen that the window shows. */
struct viewport {
    unsigned top, left, rows, columns;
    bool partial;    /* there is more */
    bool has_status; /* a row for it, under these */
};

/* Starts as all zeros. Its owner may set the first members, and read `viewport`. */
struct painted_screen {
    const struct termtype *type; /* NULL for termtype_ansi */
    bool own_ground;             /* the window's background suits a 3270, and stays */
    bool colourless;             /* so that it can be read on any background */
    bool shows_state;            /* over the last row, if it has none of its own, unless "Ready" */
    const char *message;         /* over the last rows */

    struct viewport viewport;
    struct painter painter;
    struct screen_size drawn_for; /* no rows when the window's content is unknown */
    char *title;                  /* as last sent */
};

/* For a viewer's `paint`. The bytes go to its `write`. False without memory. */
bool painted_screen_paint(struct painted_screen *painted, struct viewer *viewer);

/* It can be used again. */
void painted_screen_release(struct painted_screen *painted);
