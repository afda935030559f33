/* Who may use which terminal, and how a client comes to sit at one. */
#pragma once

#include "gateway/session/choice.h"
#include "gateway/session/viewer.h"

/* Valid until the loop next runs. */
void access_list(const struct client *client, struct choices *choices);

/* The one choice to take without asking, or NULL if there should be a menu. */
const struct choice *access_only_choice(const struct choices *choices);

/* Reads HOST or HOST/NAME. False, with a sentence, if the client may not go there. */
bool access_find(struct client *client, const char *target, struct choice *choice,
                 char refusal[static SENTENCE_SIZE]);

/* Resumes the choice's session or opens one. False, with a sentence, if there is no room. */
bool access_enter(struct viewer *viewer, const struct choice *choice,
                  char refusal[static SENTENCE_SIZE]);

/* Opens a session on `terminal` even if it is taken, as by the display whose printer this is. */
bool access_join(struct viewer *viewer, struct terminal *terminal,
                 char refusal[static SENTENCE_SIZE]);

/* A session of the same user on `host` that is attached to another connection, or NULL. */
struct session *access_attached_elsewhere(const struct client *client, const struct host *host);

/*
 * The session that the client's command acts on: the last used of its own, at the place that it
 * asked for, if it did, or the one that its front end has put in `commanded`. NULL, with a
 * sentence, if there is none that takes commands.
 */
struct session *access_live_session(struct client *client, char refusal[static SENTENCE_SIZE]);

bool access_allows(const struct client *client, const struct terminal *terminal);

/* For a reader or a printer: the client's listener leads to the whole host, and its user to some.
 */
bool access_reaches_host(const struct client *client, const struct host *host);

/* Ends the sessions, commands and watching that the latest configuration does not allow. */
void access_review(void);
