/*
 * Which of a host's displays owe a logout. One is owed from the start of a session until its script
 * has succeeded, or has failed and the operator has unblocked the terminal.
 *
 * Where the host picks the device, nobody knows which are still logged in after a crash. So as many
 * logouts are owed as there have been sessions at once since the row was last empty.
 */
#pragma once

#include "gateway/config/tn3270_display.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/session/session.h"

/* As the configuration has them now, or last had them if the terminal is retired. */
const struct scripts *terminal_scripts(const struct terminal *terminal);

/* A session has begun, on a terminal that has a logout script. */
void logouts_note(struct owed *owed, const struct terminal *terminal);

/* Its session or its logout, which still occupies the terminal, leaves nothing to do. */
void logouts_strike_off(struct owed *owed, const struct terminal *terminal);

/* Logs the end of a script, and strikes the terminal off or, after a `failure`, blocks it. */
void logouts_conclude(struct owed *owed, struct terminal *terminal,
                      const struct log_subject *subject, const char *failure);

/* At the start and after a reload. Calls `recover` for each logout that nobody is seeing to. */
void logouts_configure(struct owed *owed, struct host *host,
                       void (*recover)(struct terminal *terminal));

/* For the driver's `block_changed`. */
void logouts_follow_unblock(struct owed *owed, const struct host *host);
