#include "gateway/clients/ssh/request.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/viewers/command/command.h"

/* These requests have no other readers than the deprecated ones when they come as messages. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/*
 * libssh hands on a break (RFC 4335) as a request without a name, as it does those of PuTTY's own.
 * Its size tells it apart. Private requests have a domain in their names, which makes them longer.
 * Of the registered ones only "xon-xoff" is as long, and that goes from a server to its client. Of
 * the packets that may have come before it unseen, only window adjustments are allowed for.
 */
static bool is_break(struct ssh_counter_struct unseen)
{
    enum { BREAK_SIZE = 1 + 4 + 4 + sizeof "break" - 1 + 1 + 4, WINDOW_ADJUST_SIZE = 1 + 4 + 4 };

    return unseen.in_packets > 0 &&
           unseen.in_bytes == BREAK_SIZE + (unseen.in_packets - 1) * WINDOW_ADJUST_SIZE;
}

static void note_window(struct ssh_requests *requests, ssh_message message)
{
    requests->window = (struct window){(unsigned)ssh_message_channel_request_pty_width(message),
                                       (unsigned)ssh_message_channel_request_pty_height(message)};
    requests->resized = true;
}

static bool note_locale(struct ssh_requests *requests, ssh_message message)
{
    static const char *const RANKS[] = {NULL, "LANG", "LC_CTYPE", "LC_ALL"};
    const char *name = ssh_message_channel_request_env_name(message);
    const char *value = ssh_message_channel_request_env_value(message);

    for (unsigned rank = 1; rank < COUNT_OF(RANKS); rank++) {
        if (strcmp(name, RANKS[rank]) != 0)
            continue;
        if (value[0] && rank >= requests->locale_rank) {
            snprintf(requests->locale, sizeof requests->locale, "%s", value);
            requests->locale_rank = rank;
        }
        return true;
    }
    return false;
}

static bool start(struct ssh_requests *requests, const char *command)
{
    if (requests->started)
        return false;
    requests->command_line = command ? strndup(command, INSTRUCTION_LINE_MAX) : NULL;
    requests->started = !command || requests->command_line;
    return requests->started;
}

bool ssh_requests_grant(struct ssh_requests *requests, ssh_message message,
                        struct ssh_counter_struct unseen)
{
    switch (ssh_message_subtype(message)) {
    case SSH_CHANNEL_REQUEST_PTY:
        snprintf(requests->terminal_type, sizeof requests->terminal_type, "%s",
                 ssh_message_channel_request_pty_term(message));
        requests->has_pty = true;
        note_window(requests, message);
        return true;
    case SSH_CHANNEL_REQUEST_WINDOW_CHANGE:
        note_window(requests, message);
        return true;
    case SSH_CHANNEL_REQUEST_ENV:
        return note_locale(requests, message);
    case SSH_CHANNEL_REQUEST_SHELL:
        return start(requests, NULL);
    case SSH_CHANNEL_REQUEST_EXEC:
        return start(requests, ssh_message_channel_request_command(message));
    case SSH_CHANNEL_REQUEST_UNKNOWN:
        requests->breaks |= is_break(unseen);
        return is_break(unseen);
    default:
        return false;
    }
}

const char *ssh_requests_watch(const struct ssh_requests *requests)
{
    static const char VERB[] = "watch ";
    const char *line = requests->command_line;

    if (!line)
        return NULL;
    line += strspn(line, " ");
    if (strncasecmp(line, VERB, strlen(VERB)) != 0)
        return NULL;
    line += strlen(VERB);
    line += strspn(line, " ");
    return line[0] && strcmp(line, "--help") != 0 ? line : NULL;
}

void ssh_requests_forget_command(struct ssh_requests *requests)
{
    if (requests->command_line)
        explicit_bzero(requests->command_line, strlen(requests->command_line));
    free(requests->command_line);
    requests->command_line = NULL;
}
