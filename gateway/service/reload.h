/* Puts a configuration into effect: the first one, and those read anew while the gateway runs. */
#pragma once

#include "gateway/config/config.h"
#include "protocols/base/list.h"

struct reload_waiter {
    struct list link; /* list_remove() it to stop waiting */
    /* `errors` has a line for each fault, and is empty if all went well. */
    void (*done)(struct reload_waiter *waiter, struct span errors);
    struct span warnings; /* lines too, for the time of that call */
};

/* Opens the listeners and starts the hosts. It blocks. False if it failed; that is logged. */
bool reload_begin(struct config *config);

/* Reads the file again, off the loop. One that is broken changes nothing. `waiter` may be NULL. */
void reload_request(struct reload_waiter *waiter);

/* The one in effect. NULL once the gateway stops. */
const struct config *reload_current(void);

/* A reload that is under way comes to nothing. */
void reload_end(void);
