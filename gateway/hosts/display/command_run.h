/*
 * A command as a display carries it out. It holds the keyboard meanwhile, and the user's keys wait.
 *
 * A run outlives its command, and even its session, for as long as it takes to cancel its transfer
 * at the host. The next run, or the logout, waits for that.
 */
#pragma once

#include "gateway/hosts/display/display.h"

/* These also take a display that has no run. */

bool command_run_holds_keyboard(const struct display *display);

/* Whether the screen holds the frames of a transfer, which are not worth painting. */
bool command_run_uses_screen(const struct display *display);

/* The host has sent a record or some text. */
void command_run_note_output(struct display *display);

void command_run_advance(struct display *display);

/* The user has pressed Reset while a run holds the keyboard. */
void command_run_interrupt(struct display *display);

/* Each of these two finishes the commands. */
void command_run_note_block(struct display *display);
void command_run_note_session_end(struct display *display);

/* For runs whose commands are finished. */
void command_run_free_all(struct display *display);
