/* The operator's actions that are over at once. Each says in `answer` what it did, or why not. */
#pragma once

#include "gateway/session/host.h"

bool operator_status(const char *unused, struct buf *answer);
bool operator_kick(const char *id, struct buf *answer);
bool operator_block(const char *target, struct buf *answer);
bool operator_unblock(const char *target, struct buf *answer);

struct host *operator_find_host(const char *name, struct buf *answer);
bool operator_wall(const char *text, struct buf *answer);
