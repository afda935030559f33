/* A logon or logout script as it types at a display. display.h has its start. */
#pragma once

#include "gateway/hosts/display/display.h"

/* The host has sent a record or some text. The first starts the logon. */
void display_script_note_output(struct display *display);

/* Tells the script whether the host has answered. */
void display_script_advance(struct display *display);

/* Whether the screen is the one with which Hercules turns a terminal away. */
bool display_script_sees_rejection(struct display *display);

/* The host will say no more. True if what it has said completes the logout. */
bool display_script_conclude_early(struct display *display);

/* Drops the script, and the hold on the terminal if there is one. */
void display_script_stop(struct display *display);
