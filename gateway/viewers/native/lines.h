/* A native client at a line host or a Mode 4A site: scrolling lines above an input field. */
#pragma once

#include "gateway/viewers/native/internal.h"

/* It shows nothing until it is written to or shown. NULL without memory. */
struct native_lines *lines_new(struct native *native);
void lines_free(struct native_lines *lines); /* takes NULL */

/* Draws the whole screen, and frees the keyboard. */
void lines_show(struct native_lines *lines);

/* For the viewer's operations. The screen follows soon. */
bool lines_can_write(const struct native_lines *lines);
void lines_write(struct native_lines *lines, struct span output);
void lines_want_input(struct native_lines *lines);

/* The gateway's own words, on lines of their own. */
void lines_say(struct native_lines *lines, const char *text, bool alarm);

/* The client has read all that was sent. */
void lines_drained(struct native_lines *lines);

/* Acts on any key but PF3. Once the session has ended it only scrolls, and else returns false. */
bool lines_answer(struct native_lines *lines, const struct panel_answer *answer);
void lines_attention(struct native_lines *lines);
