/* The ports that clients come to. A set of them is prepared off the loop, then put in place whole.
 */
#pragma once

#include "gateway/config/config.h"

/* What the listeners need from the service that runs them. */
struct listener_ops {
    bool (*append_metrics)(struct buf *out);
};

void listeners_init(const struct listener_ops *ops);

/* For a front end that serves them. False if `out` could not take them. */
bool listeners_append_metrics(struct buf *out);

/* Loads or makes every listener's keys. It blocks. NULL, with a line in `errors` for each fault. */
struct listener_plan *listeners_plan(struct config *config, struct buf *errors);

/*
 * Uses up the plan. A port that stays keeps its socket. If a new one cannot be opened, nothing
 * changes, and `errors` says why.
 */
bool listeners_apply(struct listener_plan *plan, struct buf *errors);
void listeners_discard(struct listener_plan *plan); /* takes NULL */

/* The listener that has `address` now, and its configuration. NULL if there is none. */
const struct listener_config *listeners_find(const union address *address, struct config **config);

void listeners_close(void);
