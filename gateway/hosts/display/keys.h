/*
 * What all who type at a display have in common. They never call display.c, which calls them: they
 * ask to be woken, and display_settle() then gives each a turn.
 */
#pragma once

#include "gateway/hosts/display/display.h"

/* Hercules can lose an attention that comes on the heels of a write, as no person's would. */
enum { DISPLAY_UNLOCK_DELAY_MS = 20 };

/* The earliest wish counts. Each turn forgets them all. */
void display_wake(struct display *display, uint64_t delay_ms);

/* Whether the time has come. If not, the display is woken then. */
bool display_is_past(struct display *display, uint64_t deadline_ms);

/* Whether there is `effort` left in this millisecond. If not, the display is woken in the next. */
bool display_has_effort(struct display *display);

/* While it is, nobody may type: the operator has blocked it, or a record is half carried out. */
bool display_is_halted(const struct display *display);

bool display_host_has_keyboard(const struct display *display);

/* For a stroke that need not wait. */
void display_press(struct display *display, struct stroke stroke);

/* Appends UTF-8 as keyboard_enter() takes it. Returns 0, or a character that cannot be typed. */
uint32_t display_encode(const struct display *display, const char *text, struct buf *out);
