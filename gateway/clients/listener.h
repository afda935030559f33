/* The ports that clients come to. A set is prepared off the loop, then put in place whole. */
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
 * A plan takes effect in three steps, all in one turn of the loop. The first closes the ports that
 * it has no use for, since a new address may overlap an old one, and the second opens those that it
 * lacks. A port that stays keeps its socket. With NULL, the two go back to the plan in effect. The
 * third step uses the plan up.
 */
void listeners_release(const struct listener_plan *plan);
bool listeners_open(const struct listener_plan *plan, struct buf *errors);
void listeners_apply(struct listener_plan *plan);

void listeners_discard(struct listener_plan *plan); /* takes NULL */

/* The listener that has `address` now, and its configuration. NULL if there is none. */
const struct listener_config *listeners_find(const union address *address, struct config **config);

/* When the certificate of a listener of the present configuration expires. 0 without one. */
time_t listeners_expiry(const struct listener_config *listener);

void listeners_close(void);
