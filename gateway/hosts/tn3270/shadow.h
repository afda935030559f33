/*
 * A link's display as the shadow of a native client's. The logon needs a screen before the client
 * has one, and the logout needs the screen that the client has taken with it.
 */
#pragma once

#include "gateway/hosts/tn3270/link.h"

/* After the logon: gives the client what the host has given the display. */
void shadow_brief_client(const struct link *link);

/* Follows what the client sends to the host. */
void shadow_follow_client(struct link *link, const struct record *record);

/* Gives a record of the host's to the client and to the display. */
void shadow_relay(struct link *link, const struct record *record);
