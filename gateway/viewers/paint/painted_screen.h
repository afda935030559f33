/*
 * A session's 3270 screen in one viewer's window: the screen at the top left and a status row under
 * it. With no row to spare, the status goes to the window's title. A window that is too small gets
 * a notice.
 *
 * It keeps no backlog. Each painting brings the window from what it last got to the screen as it
 * is now.
 */
#pragma once

#include "gateway/session/viewer.h"
#include "protocols/ansi/painter.h"
#include "protocols/es7922/screen.h"

enum { PAINTED_NAME_SIZE = 2 * CONFIG_NAME_SIZE, PAINTED_TITLE_SIZE = PAINTED_NAME_SIZE + 56 };

/* Starts as all zeros. The members are private. */
struct painted_screen {
    struct painter painter;
    size_t cells;                 /* that the painter has room for */
    struct screen_size drawn_for; /* no rows when the window's content is unknown */
    char name[PAINTED_NAME_SIZE];
    char title[PAINTED_TITLE_SIZE];
};

/* For a viewer's `paint`. The bytes go to its `write`. False without memory. */
bool painted_screen_paint(struct painted_screen *painted, struct viewer *viewer);

/* It can be used again. */
void painted_screen_release(struct painted_screen *painted);
