/*
 * A command as a display carries it out. It holds the keyboard meanwhile, and the user's keys wait.
 *
 * A run outlives a command that is abandoned, for as long as it takes to cancel its transfer at the
 * host. The next run waits for that.
 */
#pragma once

#include "gateway/session/driver.h"

struct display;

extern const struct remote_command_driver command_run_driver;

/* These also take a display that has no run. */

bool command_run_holds_keyboard(const struct display *display);

/* The host has sent a record or some text. */
void command_run_note_output(struct display *display);

/* Ends a batch of the host's output. */
void command_run_advance(struct display *display);

/* The user has pressed Reset while a run holds the keyboard. */
void command_run_interrupt(struct display *display);

/* The session is closing. */
void command_run_end_all(struct display *display);

/* Whether the screen holds the frames of a transfer, which are not worth painting. */
bool command_run_uses_screen(const struct display *display);
