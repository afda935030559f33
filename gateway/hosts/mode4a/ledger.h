/*
 * The sites that may still be logged in at a host, kept in `state_dir/logouts/HOST`. A site is
 * noted when its session begins, so that its logout is owed even after a crash.
 */
#pragma once

#include "gateway/session/host.h"

/* Reads the file, which has a few bytes at most. NULL without memory. */
struct ledger *ledger_open(const struct host *host);

/* Changes are still written: the loop runs until then. Takes NULL. */
void ledger_close(struct ledger *ledger);

bool ledger_has(const struct ledger *ledger, unsigned site);

/* The file follows, from the pool. */
void ledger_set(struct ledger *ledger, unsigned site, bool noted);
