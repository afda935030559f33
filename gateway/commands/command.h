/* A subcommand. main() answers `--help` for it. */
#pragma once

#include "gateway/config/config.h"

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

struct command {
    const char *name;
    const char *summary; /* one line, for the list of commands */
    const char *help;    /* starts with "Usage:" */
    /* argv[0] is the command's name. */
    enum exit_status (*run)(int argc, char **argv);
};

/* Prints the complaint and where to find help. Returns EXIT_USAGE. */
enum exit_status command_misused(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);

/* These print only the complaint. They return EXIT_USAGE, for bad input, and EXIT_FAILED. */
enum exit_status command_refuse(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);
enum exit_status command_fail(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);

/* EXIT_DONE if all that was printed has been written. */
enum exit_status command_flush(const char *name);

/* The complaint for what getopt_long() just refused, given options that start with ":". */
enum exit_status command_bad_option(char **argv, int getopt_result);

/* Prints to stderr, and clears the buffer. */
void command_print_errors(struct buf *errors);

#define CONFIG_OPTION_HELP                                                                         \
    "  -c, --config FILE  the configuration; without it $TERMGATE_CONFIG, else\n"                  \
    "                     ./termgate.json, else /etc/termgate/termgate.json\n"

/*
 * The file that the command `name` works on: `given` by -c, or else the default. NULL, after a
 * complaint, if there is none.
 */
const char *command_config_path(const char *name, const char *given);

/* Loads a configuration file, or prints its faults and returns NULL. */
struct config *command_load_config(const char *path);
