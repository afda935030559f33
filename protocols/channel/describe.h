/* A frame in words, for a trace. A byte of data never appears, and neither does its parity. */
#pragma once

#include "protocols/channel/unit.h"

enum { DESCRIBE_FRAME_SIZE = 192 };

void describe_frame(struct buf *out, struct unit_frame frame);
