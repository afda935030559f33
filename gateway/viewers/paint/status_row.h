/* What the gateway says beside or over a painted screen. */
#pragma once

#include "gateway/viewers/paint/painted_screen.h"

enum { STATUS_TITLE_SIZE = 2 * CONFIG_NAME_SIZE + 80, STATUS_AUDIENCE_SIZE = 32 };

/* Whether the viewer's next key would be typed. */
bool status_is_ready(const struct viewer *viewer);

/* Fills the viewport's columns. */
void status_render(const struct viewer *viewer, const struct viewport *viewport, struct glyph *row);

/* The host and the terminal and, `with_state`, the rest of the status. */
void status_title(const struct viewer *viewer, bool with_state,
                  char title[static STATUS_TITLE_SIZE]);

/* Such as "2 watching", for the user. Returns its length, which is 0 if there is nothing to say. */
unsigned status_audience(const struct viewer *viewer, char text[static STATUS_AUDIENCE_SIZE]);

/* Writes UTF-8 in reverse over `width` glyphs, with a blank on each side. Takes what it has used.
 */
void status_cover(struct glyph *glyphs, unsigned width, struct span *text);
