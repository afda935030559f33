/* What the files of this folder share. */
#pragma once

#include "gateway/session/viewer.h"

static inline const struct host_driver *driver_of(const struct session *session)
{
    return session->device ? &session->host->driver->relay->base : session->host->driver;
}

/* Makes the table match `host->config`, and keeps the terminals that go on. False without memory.
 */
bool terminals_lay_out(struct host *host);
void terminals_free(struct host *host);

/* Gives each viewer what it has not seen, as the last thing of a session that is ending. */
void output_finish(struct session *session);

/* Tells the user of a change in who watches, or in who has the keyboard. */
void output_announce_audience(struct session *session);

static inline bool session_can_be_watched(const struct session *session)
{
    return !session->device && session->input != SESSION_BINARY && !session->ending;
}

/* Ends a watcher's watching, and tells it why. */
void watcher_send_away(struct viewer *viewer, const char *sentence);

/* For the watchers of its row. */
void watchers_greet_session(struct session *session);
/* The session is ending: its watchers are done, or wait for the next of their row. */
void watchers_leave_session(struct session *session);
/* Dismisses those who may no longer watch. */
void watchers_review(struct host *host);
void watchers_leave_host(struct host *host, const char *sentence);

bool targets_allow(const struct targets *targets, const struct terminal *terminal);
/* What both the client's listener and its user let it reach, whoever the row is reserved for. */
bool access_sees(const struct client *client, const struct terminal *terminal);
/* Whether the `sessions` limit, which counts watchers too, has room for one more. */
bool access_has_room(const struct client *client);
