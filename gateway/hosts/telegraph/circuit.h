/* The `telnet` and `raw` transports: a line's own connection, dialled when its user arrives. */
#pragma once

#include "gateway/hosts/telegraph/line.h"

extern const struct carrier circuit_carrier;

/* Hangs up the circuits that stay for a moment after their logout. */
void circuits_stop(struct exchange *exchange);
