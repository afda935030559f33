/* The orders and text of a write command, applied to a screen. */
#pragma once

#include "protocols/base/span.h"
#include "protocols/es7922/screen.h"

/* Starts at the cursor. Returns NULL, or the fault at which it stopped. */
const char *write_orders(struct screen *screen, struct span orders);
