/*
 * The terminals that may still be logged in at a host, kept in `state_dir/logouts/HOST`, a label to
 * a line. A terminal is noted when its session begins, so that its logout is owed even after a
 * crash, and struck off when the logout is over, for better or worse.
 *
 * The file follows each change off the loop. On a full disk it takes the place of a spare one, and
 * a write that fails all the same is tried again until it succeeds.
 */
#pragma once

#include "gateway/session/host.h"

/* Reads every host's file, which blocks. Only the first call counts, before the gateway serves. */
void owed_load(const char *state_dir);

/* If the host's file could not be read, every terminal of its table is owed. NULL without memory.
 */
struct owed *owed_open(const struct host *host);

/* Changes are still written: the loop runs until then. Takes NULL. */
void owed_close(struct owed *owed);

/* Sets the spare file aside. Call it whenever the host is configured with a logout. */
void owed_reserve(struct owed *owed);

/* How many logouts are owed under a terminal's label: 0 or 1, unless its row is ROW_SHARED. */
unsigned owed_count(const struct owed *owed, const char *label);
void owed_set(struct owed *owed, const char *label, unsigned count);
