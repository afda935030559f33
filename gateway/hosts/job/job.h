/*
 * An errand as a display carries it out. It holds the keyboard meanwhile, and the user's keys wait.
 *
 * A job outlives an errand that is abandoned, for as long as it takes to cancel its transfer at the
 * host. The next job waits for that.
 */
#pragma once

#include "gateway/hosts/type.h"

struct display;

extern const struct errand_driver job_driver;

/* These also take a display that has no job. */

bool job_holds_keyboard(const struct display *display);

/* The host has sent a record or some text. */
void job_note_output(struct display *display);

/* Ends a batch of the host's output. */
void job_advance(struct display *display);

/* The user has pressed Reset while a job holds the keyboard. */
void job_interrupt(struct display *display);

/* The session is closing. */
void job_end_all(struct display *display);

/* Whether the screen holds the frames of a transfer, which are not worth painting. */
bool job_uses_screen(const struct display *display);
