/* The gateway's figures in Prometheus's text format. No label holds a user's name or address. */
#pragma once

#include "protocols/base/buf.h"

#define METRICS_MEDIA_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* False if `out` could not take them. */
bool metrics_append(struct buf *out);
