/* A viewer that writes what a session shows to a file, whether or not its user is looking. */
#pragma once

#include "gateway/session/session.h"

/* It ends with the session. Trouble, now or later, is logged and stops it. */
void recording_viewer_attach(struct session *session);
