/* What `termgate tape` says on stderr: complaints, and on a terminal the progress of long work. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocols/base/util.h"

/* Control characters are replaced, since names come from tapes. Returns false. */
bool report(const char *format, ...) PRINTF_LIKE(1, 2);

/* Cheap to call for every block. `total` is 0 if unknown. */
void report_progress(const char *doing, uint64_t done, uint64_t total);

/* Takes the progress off the screen, before anything else is written there. */
void report_clear(void);
