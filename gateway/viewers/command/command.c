#include "gateway/viewers/command/command.h"

#include <stdlib.h>

#include "gateway/session/access.h"
#include "gateway/session/batch/commands.h"
#include "gateway/viewers/command/parser.h"

static void start_on_session(struct remote_command *command)
{
    char refusal[SENTENCE_SIZE];
    struct session *session = access_live_session(command->client, refusal);

    if (!session) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, refusal);
        return;
    }
    log_info("command", &session->subject, "%s %s",
             instruction_verb_name(command->instruction.verb), command->instruction.file.name);
    command->driver = session->host->driver->commands;
    command->driver->start(session, command);
}

static void start_in_machine_room(struct remote_command *command)
{
    enum instruction_verb verb = command->instruction.verb;

    if (!command->client->user)
        remote_command_finish(command, REMOTE_COMMAND_FAILED,
                              "Commands are only for users who log in.");
    else if (verb == INSTRUCTION_SUBMIT)
        batch_submit(command);
    else if (verb == INSTRUCTION_LISTINGS)
        batch_listings(command);
    else
        batch_listing(command);
}

static bool carries_a_file(const struct instruction *instruction)
{
    return instruction->file.name[0] || instruction->pdf || instruction->verb == INSTRUCTION_SUBMIT;
}

static void start(struct remote_command *command, const char *line)
{
    const struct instruction *instruction = &command->instruction;

    if (!instruction_parse(&command->instruction, line)) {
        remote_command_finish(command, REMOTE_COMMAND_MISUSED, instruction->error);
    } else if (instruction->verb == INSTRUCTION_HELP) {
        remote_command_print(command, span_of_text(INSTRUCTION_USAGE), false);
        remote_command_finish(command, REMOTE_COMMAND_DONE, "");
    } else if (command->on_terminal && carries_a_file(instruction)) {
        remote_command_finish(command, REMOTE_COMMAND_MISUSED,
                              "A terminal would change the file: use ssh -T.");
    } else if (instruction->verb >= INSTRUCTION_SUBMIT) {
        start_in_machine_room(command);
    } else {
        start_on_session(command);
    }
}

struct remote_command *remote_command_new(struct client *client, const char *line, bool on_terminal,
                                          const struct remote_command_ops *ops, void *owner)
{
    struct remote_command *command = calloc(1, sizeof *command);

    if (!command)
        return NULL;
    command->client = client;
    client->runs_command = true;
    command->ops = ops;
    command->owner = owner;
    command->on_terminal = on_terminal;
    start(command, line);
    return command;
}

size_t remote_command_input(struct remote_command *command, struct span bytes)
{
    bool wanted = command->run && command->driver->input;
    size_t taken = wanted ? command->driver->input(command, bytes) : bytes.len;

    client_touch(command->client);
    if (!wanted || !command->run)
        return bytes.len;
    command->paused = taken < bytes.len;
    if (command->paused)
        command->ops->pause(command->owner, true);
    command->driver->wake(command);
    return taken;
}

void remote_command_end_input(struct remote_command *command)
{
    command->input_ended = true;
    remote_command_writable(command);
}

void remote_command_writable(struct remote_command *command)
{
    if (command->run && command->driver->wake)
        command->driver->wake(command);
}

void remote_command_free(struct remote_command *command, const struct farewell *farewell)
{
    if (!command)
        return;
    if (command->run)
        command->driver->abandon(command);
    if (farewell && !command->over)
        remote_command_finish(command, REMOTE_COMMAND_FAILED, farewell->sentence);
    explicit_bzero(command->instruction.text, sizeof command->instruction.text);
    free(command);
}
