/* What the gateway is doing, as `termgate status --json` prints it. */
#pragma once

#include "protocols/base/buf.h"

/* False without memory or room. */
bool status_append_json(struct buf *out);
