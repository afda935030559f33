/*
 * Drops the backlog of a paced line at an interrupt. An emulator sends at full speed, so most of
 * that waits in the sockets, and nothing marks where the answer to the interrupt begins.
 *
 * So the interrupt is held back for a moment while the connection is read empty. What follows it is
 * gathered until the host pauses: a short answer is shown whole, and of a flood only its last
 * lines.
 */
#pragma once

#include "gateway/hosts/telegraph/line.h"

/* The line's carrier is advanced at each change. NULL without memory. */
struct purge *purge_new(struct line *line);
void purge_free(struct purge *purge); /* takes NULL */

/* Does nothing unless output waits. */
void purge_start(struct purge *purge);

bool purge_is_under_way(const struct purge *purge);
bool purge_holds_input(const struct purge *purge);

/* Offer all output here. False if it is to be shown as usual. */
bool purge_take(struct purge *purge, struct span output);
