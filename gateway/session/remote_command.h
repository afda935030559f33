/*
 * One command of a logged-in user: `submit`, or `get` on that user's live session. It has an input,
 * an output, messages and an exit status, and is no viewer: a session stays attached or detached as
 * it was.
 */
#pragma once

#include "gateway/login/client.h"
#include "gateway/session/instruction.h"

enum remote_command_status {
    REMOTE_COMMAND_DONE = 0,
    REMOTE_COMMAND_FAILED = 1,
    REMOTE_COMMAND_MISUSED = 2
};

/* What a front end does for a command. None of these may call back into it. */
struct remote_command_ops {
    void (*write)(void *owner, struct span bytes);
    void (*say)(void *owner, struct span text);
    /* Whether written bytes are still waiting. When they have gone, call command_writable(). */
    bool (*busy)(const void *owner);
    void (*pause)(void *owner, bool paused);
    /* Comes once, and nothing follows it. */
    void (*finish)(void *owner, enum remote_command_status status);
    /* Optional. A phrase that takes the place of the last one. Otherwise it goes to `say`. */
    void (*progress)(void *owner, const char *text);
};

struct remote_command {
    struct instruction instruction;
    bool input_ended;
    void *run; /* the driver's; NULL before it starts, and once the command is over */

    /* private */
    struct client *client;
    const struct remote_command_driver *driver;
    const struct remote_command_ops *ops;
    void *owner;
    bool on_terminal, mid_line, paused, over;
};

bool remote_command_can_write(const struct remote_command *command);
void remote_command_write(struct remote_command *command, struct span bytes);

/* Lines of UTF-8, for the output or among the messages. */
void remote_command_print(struct remote_command *command, struct span lines, bool as_message);

/* One sentence among the messages. */
void remote_command_say(struct remote_command *command, const char *format, ...) PRINTF_LIKE(2, 3);

/* The next one takes its place. It is dropped if the client is behind. */
void remote_command_progress(struct remote_command *command, const char *text);

void remote_command_want_input(struct remote_command *command);

/* Ends the command with a sentence, which may be empty. The driver must then forget it. */
void remote_command_finish(struct remote_command *command, enum remote_command_status status,
                           const char *sentence);
