/* The user's keys, which wait in order while the host, a command or a script has the keyboard. */
#pragma once

#include "gateway/hosts/display/display.h"

enum { TYPE_AHEAD_BYTES = 4096 * sizeof(struct stroke) };

/* Presses the stroke or queues it. False if it must come again, after session_want_input(). */
bool type_ahead_accept(struct display *display, struct stroke stroke);

/* Presses those whose time has come. */
void type_ahead_advance(struct display *display);
