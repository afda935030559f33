/* A remote command as a front end sees it. */
#pragma once

#include "gateway/session/remote_command.h"

/* With `on_terminal`, lines end in CR LF. It may be over at once. NULL without memory. */
struct remote_command *remote_command_new(struct client *client, const char *line, bool on_terminal,
                                          const struct remote_command_ops *ops, void *owner);

/* Returns how many bytes it took. If not all, it has paused the client. */
size_t remote_command_input(struct remote_command *command, struct span bytes);
void remote_command_end_input(struct remote_command *command);
void remote_command_writable(struct remote_command *command);

/* Cancels what is unfinished, and says the farewell, which may be NULL. Takes a NULL command. */
void remote_command_free(struct remote_command *command, const struct farewell *farewell);
