/* The gateway as a process: its start, its signals and its end. */
#pragma once

#include "gateway/config/config.h"

/*
 * Serves until SIGTERM or SIGINT, and then waits for logouts, unless a second signal comes. Takes
 * over the caller's reference to `config`. False if it could not start.
 */
bool service_run(struct config *config);
