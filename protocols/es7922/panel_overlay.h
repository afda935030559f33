/*
 * A message over the top of a screen that a host has drawn on a real 3270, and that only the 3270
 * knows. Its answer to Read Buffer says what to put back. The rest of the screen, with what has
 * been typed there and the cursor, is not touched.
 */
#pragma once

#include "protocols/es7922/panel.h"

/* Whether an inbound record is an answer to Read Buffer, and not the user's. */
bool panel_overlay_is_buffer(struct span record);

/* Makes the record that shows `text`, and in `undo` the one that takes it away. */
void panel_overlay_draw(struct panel panel, struct span buffer, const char *text, struct buf *undo);
