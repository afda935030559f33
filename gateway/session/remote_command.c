#include "gateway/session/remote_command.h"

#include <stdio.h>

#include "protocols/base/utf8.h"

bool remote_command_can_write(const struct remote_command *command)
{
    return !command->ops->busy(command->owner);
}

void remote_command_write(struct remote_command *command, struct span bytes)
{
    client_touch(command->client);
    if (bytes.len > 0)
        command->ops->write(command->owner, bytes);
}

void remote_command_print(struct remote_command *command, struct span lines, bool as_message)
{
    void (*send)(void *, struct span) = as_message ? command->ops->say : command->ops->write;

    if (as_message && command->mid_line)
        send(command->owner, span_of_text("\n"));
    command->mid_line = false;
    while (command->on_terminal && lines.len > 0) {
        send(command->owner, span_split_at(&lines, '\n'));
        if (span_split(&lines, 1).len > 0)
            send(command->owner, span_of_text("\r\n"));
    }
    send(command->owner, lines);
}

void remote_command_say(struct remote_command *command, const char *format, ...)
{
    char sentence[2 * SENTENCE_SIZE], storage[4 * sizeof sentence];
    struct buf line = buf_over(storage, sizeof storage);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    utf8_append_printable(&line, span_of_text(sentence), sizeof sentence);
    buf_append_u8(&line, '\n');
    remote_command_print(command, buf_span(&line), true);
}

void remote_command_progress(struct remote_command *command, const char *text)
{
    if (!remote_command_can_write(command))
        return;
    if (command->ops->progress) {
        command->ops->progress(command->owner, text);
        return;
    }
    command->ops->say(command->owner, span_of_text("\r"));
    command->ops->say(command->owner, span_of_text(text));
    command->mid_line = true;
}

void remote_command_want_input(struct remote_command *command)
{
    if (command->paused)
        command->ops->pause(command->owner, false);
    command->paused = false;
}

void remote_command_finish(struct remote_command *command, enum remote_command_status status,
                           const char *sentence)
{
    char storage[8 * SENTENCE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    command->over = true;
    command->run = NULL;
    buf_append_text(&line, status == REMOTE_COMMAND_DONE ? "" : "termgate: ");
    utf8_append_printable(&line, span_of_text(sentence), 2 * SENTENCE_SIZE);
    buf_append_text(&line, status == REMOTE_COMMAND_MISUSED ? " See `help`.\n" : "\n");
    if (*sentence)
        remote_command_print(command, buf_span(&line), true);
    /* Not the sentence, which may quote what was to be typed. */
    log_info("command_ended", &command->client->subject, "exit status %d", status);
    remote_command_want_input(command);
    command->ops->finish(command->owner, status);
}
