/* Finds a person's sessions, so that a login costs the same however many others there are. */
#pragma once

#include "gateway/session/session.h"

/* Makes the session that person's, among those of its user. If it is, it keeps its place. */
void owner_set(struct session *session, uint64_t person);

/* A list by `in_owners` that has all of the client's sessions at `host`, and a few others. */
struct list *owner_candidates(const struct client *client, const struct host *host);
