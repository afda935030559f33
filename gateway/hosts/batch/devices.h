/* The card readers and printers that hosts have under `reader` and `printers`. */
#pragma once

#include "gateway/config/config.h"

/*
 * Opens the machine room, and starts, keeps and stops devices to match `config`. It must come
 * before hosts_configure(), as a host may have devices of its own. False without memory.
 */
bool batch_devices_configure(struct config *config);

/* Stops them all, and closes the machine room. */
void batch_devices_stop(void);
