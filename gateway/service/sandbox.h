/* What `serve` gives up before it reads from the network, so that a bug in a parser gains less. */
#pragma once

#include "gateway/config/config.h"

struct sandbox_state {
    bool no_new_privileges, seccomp, landlock;
};

/*
 * For good, and before any thread or the loop is made. What the kernel cannot do is logged, and
 * the gateway goes on without it.
 */
void sandbox_enter(const struct config *config);

struct sandbox_state sandbox_state(void);

/* The same in one line, for people. */
const char *sandbox_summary(void);
