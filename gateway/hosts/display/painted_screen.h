/*
 * A 3270 station in a user's window: the screen at the top left and a status row under it. With no
 * row to spare, the status goes to the window's title. A window that is too small gets a notice.
 *
 * It keeps no backlog. Each painting brings the window from what it last got to the station as it
 * is now.
 */
#pragma once

#include "gateway/session/session.h"
#include "protocols/es7922/render.h"
#include "protocols/es7922/station.h"

enum { PAINTED_TITLE_SIZE = 2 * CONFIG_NAME_SIZE + 56 };

struct painted_screen {
    bool cyrillic; /* the alphabet that the status names */
    bool held;     /* a command has the keyboard */

    /* private */
    struct painter painter;
    struct font font;
    struct screen_size drawn_for; /* no rows when the window's content is unknown */
    bool unrecorded;
    char name[2 * CONFIG_NAME_SIZE];
    char title[PAINTED_TITLE_SIZE];
};

/* False without memory. */
bool painted_screen_init(struct painted_screen *painted, const struct session *session,
                         unsigned model, const struct codepage *page);
void painted_screen_release(struct painted_screen *painted);

/* The next painting starts from a cleared window. */
void painted_screen_invalidate(struct painted_screen *painted);

/* Paints as far as the session takes output, and sounds the station's alarm. */
void painted_screen_paint(struct painted_screen *painted, struct session *session,
                          struct station *station);
