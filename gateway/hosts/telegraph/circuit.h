/* The `telnet` and `raw` transports: a line's own connection, dialled when its user arrives. */
#pragma once

#include "gateway/hosts/telegraph/line.h"

extern const struct carrier circuit_carrier;

/* The circuits that stay for a moment after their logout see that out without the host. */
void circuits_stop(struct exchange *exchange);
