/* The twelve rules of 3.6, a to l, as a monitor that is shown each change of either side's tags. */
#pragma once

#include "protocols/channel/lines.h"

#define INTERLOCK_RULE(letter) (1U << ((letter) - 'a'))

/* Starts as all zeros. */
struct interlock {
    unsigned channel, unit;
    bool disconnecting; /* ADR-K rose while PRC-A was up, and is up still */
};

/* Both return the set of rules that the change breaks. */
unsigned interlock_channel(struct interlock *interlock, unsigned tags);
unsigned interlock_unit(struct interlock *interlock, unsigned tags);

/* What a breach of the rule is, in words. */
const char *interlock_breach(char letter);
