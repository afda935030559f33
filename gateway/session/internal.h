/* The inside of a session: session.c has its life, input.c what it is given, output.c what it
 * shows. */
#pragma once

#include "gateway/session/viewer.h"

static inline const struct host_driver *driver_of(const struct session *session)
{
    return session->device ? &session->host->driver->relay->base : session->host->driver;
}

/* Gives each viewer what it has not seen, as the last thing of a session that is ending. */
void output_finish(struct session *session);
