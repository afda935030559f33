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

enum { VIEW_TITLE_SIZE = 2 * CONFIG_NAME_SIZE + 56 };

struct view {
    bool cyrillic; /* the alphabet that the status names */
    bool held;     /* a command has the keyboard */

    /* private */
    struct painter painter;
    struct font font;
    struct screen_size drawn_for; /* no rows when the window's content is unknown */
    bool unrecorded;
    char name[2 * CONFIG_NAME_SIZE];
    char title[VIEW_TITLE_SIZE];
};

/* False without memory. */
bool view_init(struct view *view, const struct session *session, unsigned model,
               const struct codepage *page);
void view_release(struct view *view);

/* The next painting starts from a cleared window. */
void view_invalidate(struct view *view);

/* Paints as far as the session takes output, and sounds the station's alarm. */
void view_paint(struct view *view, struct session *session, struct station *station);
