/* What a sound configuration asks of this machine and of the caller's rights. */
#pragma once

#include "gateway/config/config.h"

/*
 * Warns of each port and path that `serve` could not use now. These are no
 * faults, since the gateway may run elsewhere or as another user. It changes the working folder.
 */
void machine_warn(const struct config *config);
