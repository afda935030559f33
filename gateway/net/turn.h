/* Calls to one address, one after the other. A turn ends when it is freed, or after 100 ms. */
#pragma once

#include "gateway/net/address.h"
#include "gateway/net/timer.h"

/* NULL without memory. */
struct turn *turn_new(void);

/* Starts `go`, with no delay, when the turn has come. Until then `go` must outlive the turn. */
void turn_await(struct turn *turn, const union address *address, struct timer *go);

void turn_free(struct turn *turn); /* takes NULL */
