/*
 * Watching: viewers who look on at another's session, by its code or as the `watchers` of its row.
 *
 * A relayed session has no screen to show, and a binary one no way to tell its user that it is
 * watched. Neither can be.
 */
#pragma once

#include "gateway/session/viewer.h"

enum { SHARE_LINK_SIZE = 512 };

/* Gives the session its `share_code`, unless it has one. False if it cannot be watched. */
bool share_start(struct session *session);

/* Withdraws the code and the keyboard, and ends the watching of those who came by the code. */
void share_end(struct session *session);

/* The page that watches by the session's code. False if no web listener leads to it. */
bool share_link(const struct session *session, char link[static SHARE_LINK_SIZE]);

/*
 * To the watcher whose `client->subject.session` is `number`; false if it has gone. The watchers
 * are those of `session->viewers` whose role is VIEWER_WATCHER.
 */
bool share_lend_keyboard(struct session *session, uint64_t number);
void share_take_keyboard(struct session *session);

/*
 * Starts watching CODE or HOST/NAME. On success `viewer->session` is set, and the viewer calls
 * viewer_redraw(); or it is NULL, and `sentence` is the notice to show until `intermission`. On
 * failure `sentence` says why, and the client may have been dismissed.
 */
bool watcher_begin(struct viewer *viewer, const char *what, char sentence[static SENTENCE_SIZE]);

/* The viewer is not called again. Harmless on one that is not watching, as after `ended`. */
void watcher_end(struct viewer *viewer);

/* Whether `watch HOST/NAME` is open to the client, for a menu that lists such rows. */
bool watcher_may_follow(const struct client *client, const struct terminal *terminal);
