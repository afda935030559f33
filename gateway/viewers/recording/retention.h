/* Keeps the folder of recordings within `recording_bytes` and `recording_days`. */
#pragma once

#include "gateway/config/config.h"

/* At the start and at each reload, and with NULL at the end. */
void retention_configure(struct config *config);

/* `recording_bytes`, or UINT64_MAX without one. A recording that is under way is never removed. */
uint64_t retention_bytes(void);

void retention_note_written(size_t bytes);
void retention_note_closed(void);
