/* What the operator's commands share: they find the running gateway by its file, and ask it. */
#pragma once

#include <stdio.h>

#include "gateway/commands/command.h"
#include "gateway/login/client.h"

/* The name of an argument that may be several words. */
#define REMOTE_TEXT "TEXT"

struct remote_request {
    const char *verb, *config_path;
    char argument[WALL_MAX + 1];
    bool json;
};

/* `argument` names the one that the command needs, or is NULL. Complains unless EXIT_DONE. */
enum exit_status remote_parse(struct remote_request *request, int argc, char **argv,
                              const char *argument, bool takes_json);

/* Prints nothing. Like remote_ask(), it changes the working folder. */
bool remote_is_running(const char *config_path);

/* On EXIT_DONE the caller reads the answer, and closes it. Anything else has been explained. */
enum exit_status remote_ask(const struct remote_request *request, FILE **answer);

/* The whole of a command that only prints the answer. */
enum exit_status remote_run(int argc, char **argv, const char *argument);
