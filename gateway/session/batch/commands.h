/* The machine room's remote commands. They need a login, and no session. */
#pragma once

#include "gateway/session/remote_command.h"

void batch_submit(struct remote_command *command);
void batch_listings(struct remote_command *command);
void batch_listing(struct remote_command *command);
