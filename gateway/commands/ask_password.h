/* A new password: asked for twice on a terminal, without echo, and otherwise one line of input. */
#pragma once

#include <crypt.h>

#include "gateway/commands/command.h"

/* Gives its yescrypt hash. The command `name` has complained unless this is EXIT_DONE. */
enum exit_status ask_password(const char *name, char hash[static CRYPT_OUTPUT_SIZE]);
