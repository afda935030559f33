/* The `keys` of a viewer's user and of its session's host. The viewer must have a session. */
#pragma once

#include "gateway/session/viewer.h"
#include "protocols/ansi/binding.h"

bool own_keys_exist(const struct viewer *viewer);

/* The user's binding or else the host's, or NULL. One for a key that the host lacks is passed over.
 */
const struct binding *own_keys_find(const struct viewer *viewer, const struct key *key);

/* All of them, counted from 0, and NULL past the last. Some may not be in force. */
const struct binding *own_keys_at(const struct viewer *viewer, size_t index);

/* The host's special keys. */
bool special_key_at(const struct session *session, size_t index, struct special_key *key);
bool special_key_named(const struct session *session, const char *name, size_t *index);

bool own_keys_bind_enter(const struct viewer *viewer, bool on_keypad);
