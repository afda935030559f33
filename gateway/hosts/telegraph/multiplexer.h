/*
 * The `multiplexed` transport: sixteen lines on one trunk, driven by control blocks.
 *
 * The trunk is read for as long as the line that it speaks to has room, which is always so for a
 * host that waits for each answer.
 */
#pragma once

#include "gateway/hosts/telegraph/line.h"

extern const struct carrier multiplexer_carrier;

/* NULL without memory, or if `listen` cannot be bound. */
struct multiplexer *multiplexer_new(struct host *host);

/* Ends the sessions that are still on it. Takes NULL. */
void multiplexer_free(struct multiplexer *multiplexer);

void multiplexer_reconfigure(struct multiplexer *multiplexer, const struct host_config *old);

void multiplexer_log_out_after_restart(struct multiplexer *multiplexer, struct terminal *terminal);
