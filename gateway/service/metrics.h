/* The gateway's figures in Prometheus's text format. No label holds a user's name or address. */
#pragma once

#include "protocols/base/buf.h"

/* False if `out` could not take them. */
bool metrics_append(struct buf *out);
