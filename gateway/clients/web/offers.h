/* Which buttons for files the page shows. That grants nothing: a command checks its own rights. */
#pragma once

#include "gateway/login/client.h"

enum { OFFERS_SIZE = sizeof "get submit listings" };

/* The commands that are of use at the client's session or, if it has none, at any host. */
void offers_list(const struct client *client, char verbs[static OFFERS_SIZE]);
