/* `check --connect`: dials the hosts, and only listens, so that it takes no terminal's screen. */
#pragma once

#include "gateway/config/config.h"

/* Prints what each host answered, or what to try. True if all answered as their type should. */
bool probe_hosts(const struct config *config);
