/* What a session's user was shown, as an asciicast v2 file. Keys are never recorded. */
#pragma once

#include "gateway/log/log.h"
#include "protocols/base/span.h"

/*
 * Starts a file under `state_dir`. `subject` must outlive the recording. Trouble, now or later, is
 * logged and stops the recording. The other functions take NULL.
 */
struct recording *recording_start(const char *state_dir, const struct log_subject *subject,
                                  unsigned columns, unsigned rows);

void recording_output(struct recording *recording, struct span bytes);
void recording_resize(struct recording *recording, unsigned columns, unsigned rows);
void recording_close(struct recording *recording);
