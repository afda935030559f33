/* What a client asks of a channel: a terminal or a command, and no subsystem or forwarding. */
#pragma once

#include <libssh/server.h>

#include "gateway/session/session.h"

/* Starts as all zeros. The owner clears `resized` and `breaks` when it has acted on them. */
struct ssh_requests {
    bool started;       /* a shell or a command has been asked for */
    char *command_line; /* NULL for a shell */
    bool has_pty, resized, breaks;
    struct window window;
    char terminal_type[40];
    char locale[40];
    unsigned locale_rank;
};

/* Notes a channel request, the last of the packets `unseen`. False if it is to be refused. */
bool ssh_requests_grant(struct ssh_requests *requests, ssh_message message,
                        struct ssh_counter_struct unseen);

/* The CODE or HOST/NAME of the command `watch`; NULL for anything else. */
const char *ssh_requests_watch(const struct ssh_requests *requests);

/* Wipes and frees the command line, which may hold a password. */
void ssh_requests_forget_command(struct ssh_requests *requests);
