/* Sends listings to a command's output, as text or as one PDF, at its client's pace. */
#pragma once

#include "gateway/session/remote_command.h"

/*
 * Takes the command over, and finishes it. Unless `failure` is empty, the command then fails with
 * that sentence. A `submit` also fails if a listing is cut. At most DECK_JOBS_MAX `ids`.
 */
void delivery_start(struct remote_command *command, const uint64_t *ids, size_t count,
                    const char *failure);
