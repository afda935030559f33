/* The gateway as a process: its start, its signals and its end. */
#pragma once

#include "gateway/commands/command.h"

/* Serves until SIGTERM or SIGINT. Takes over the caller's reference to `config`. */
enum exit_status service_run(struct config *config);
