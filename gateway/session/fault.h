/*
 * The terminals that a failed logout has blocked. Each is a file under state_dir/blocked that holds
 * the reason, so that it outlasts its row, its host and the process.
 */
#pragma once

#include "gateway/session/host.h"

/* Reads them, which blocks. Only the first call counts, before the gateway serves. */
void faults_load(const char *state_dir);

/* NULL if the terminal has none. */
struct fault *fault_find(const struct terminal *terminal);

/* NULL without memory. Its file is written off the loop, again and again until that works. */
struct fault *fault_raise(const struct terminal *terminal, const char *why);
void fault_clear(struct fault *fault); /* takes NULL */

const char *fault_reason(const struct fault *fault);

/* The gateway is stopping: each file that is not as it should be gets one more try. */
void faults_flush(void);
