/* What the operator's commands share: they find the running gateway by its file, and ask it. */
#pragma once

#include <stdio.h>

#include "gateway/commands/command.h"

#define REMOTE_OPTION_HELP "  -c, --config FILE  the file that the gateway was started with\n"

struct remote_request {
    const char *verb, *config_path, *argument;
    bool json;
};

/* `argument` names the one that the command needs, or is NULL. Complains unless EXIT_DONE. */
enum exit_status remote_parse(struct remote_request *request, int argc, char **argv,
                              const char *argument, bool takes_json);

/* On EXIT_DONE the caller reads the answer, and closes it. Anything else has been explained. */
enum exit_status remote_ask(const struct remote_request *request, FILE **answer);

/* The whole of a command that only prints the answer. */
enum exit_status remote_run(int argc, char **argv, const char *argument);
