/*
 * The operator's message to a native client whose screen is a host's. It waits until it is the
 * user's turn, covers the top rows, and goes at the next attention key. The host sees none of this.
 */
#pragma once

#include "gateway/viewers/native/internal.h"

/* It replaces one that has yet to be shown. */
void wall_announce(struct native *native, const char *message);

/* The host has sent something. */
void wall_note_output(struct native *native);

/* Meanwhile the host's records must wait. session_writable() follows. */
bool wall_has_screen(const struct native *native);

/* Offer each of the client's records here. True if it was the wall's. */
bool wall_take(struct native *native, const struct record *record);

/* The message that has not been seen to its end, or NULL. It lasts until wall_release(). */
const char *wall_unseen(const struct native *native);
void wall_release(struct native *native);
