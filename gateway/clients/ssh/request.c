#include "gateway/clients/ssh/request.h"

#include <libssh/callbacks.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/viewers/command/command.h"

/* These requests have no other readers than the deprecated ones when they come as messages. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/*
 * libssh hands on a break (RFC 4335) as a request without a name, as it does those of PuTTY's own.
 * Only its log, just before, says which it is.
 */
static bool request_is_break;

static void on_libssh_log(int priority UNUSED, const char *function, const char *text,
                          void *owner UNUSED)
{
    if (strcmp(function, "ssh_message_handle_channel_request") == 0)
        request_is_break = strstr(text, "Received a break channel_request") != NULL;
}

void ssh_requests_prepare(void)
{
    ssh_set_log_callback(on_libssh_log);
    ssh_set_log_level(SSH_LOG_PACKET);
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

bool ssh_requests_grant(struct ssh_requests *requests, ssh_message message)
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
        requests->breaks |= request_is_break;
        return request_is_break;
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
