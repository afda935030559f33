/*
 * The sites that may still be logged in at a host, kept in `state_dir/logouts/HOST`. A site is
 * noted when its session begins, so that its logout is owed even after a crash.
 */
#pragma once

#include "gateway/session/host.h"

/* Reads the file, which has a few bytes at most. NULL without memory. */
struct owed_logouts *owed_logouts_open(const struct host *host);

/* Changes are still written: the loop runs until then. Takes NULL. */
void owed_logouts_close(struct owed_logouts *owed);

bool owed_logouts_has(const struct owed_logouts *owed, unsigned site);

/* The file follows, from the pool. */
void owed_logouts_set(struct owed_logouts *owed, unsigned site, bool noted);
