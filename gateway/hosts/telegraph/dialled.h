/* The `telnet`, `raw` and `serial` transports: a circuit for each line, opened for its user. */
#pragma once

#include "gateway/hosts/telegraph/line.h"

extern const struct carrier dialled_carrier;
