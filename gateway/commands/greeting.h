/* What a server is, by the first bytes that it sends unasked. */
#pragma once

#include "gateway/config/config.h"

/* Appends what answered and, unless it suits the host's type, what to try. True if it suits. */
bool greeting_judge(const struct host_config *host, struct span heard, struct buf *verdict);
