/* The SNA BIND, with which an application opens a session and sets the screen's sizes. */
#pragma once

#include "protocols/es7922/station.h"

/* Erases the screen. Sizes that the model cannot show, or none, bring back the model's own. */
void bind_apply(struct station *station, struct span image);

/* A BIND for a display, which leaves the alternate size to the device, or for a 3270 printer. */
void bind_append(struct buf *out, bool printer);
