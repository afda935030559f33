/* What the program is made of: its host types, front ends and commands. */
#include <stdio.h>

#include "gateway/clients/front_end.h"
#include "gateway/commands/command.h"
#include "gateway/session/viewer.h"
#include "gateway/viewers/recording/recording.h"

extern const struct host_syntax tn3270_syntax, mode4a_syntax, telegraph_syntax, channel_syntax;
extern const struct host_driver tn3270_driver, mode4a_driver, telegraph_driver, channel_driver;

const struct host_type host_types[] = {
    {"tn3270", 4, &tn3270_syntax, &tn3270_driver},
    {"mode4a", 2, &mode4a_syntax, &mode4a_driver},
    {"telegraph", 0, &telegraph_syntax, &telegraph_driver},
    {"channel", 2, &channel_syntax, &channel_driver},
    {0},
};

extern const struct front_end ssh_front_end, telnet_front_end, tls_front_end, http_front_end,
    https_front_end, serial_front_end;

const struct front_end *const front_ends[LISTENER_PROTOCOL_COUNT] = {
    [LISTENER_SSH] = &ssh_front_end,     [LISTENER_TELNET] = &telnet_front_end,
    [LISTENER_TLS] = &tls_front_end,     [LISTENER_HTTP] = &http_front_end,
    [LISTENER_HTTPS] = &https_front_end, [LISTENER_SERIAL] = &serial_front_end,
};

const struct session_ops session_ops = {.record = recording_viewer_attach};

extern const struct command init_command, serve_command, check_command, user_command,
    passwd_command, status_command, reload_command, kick_command, block_command, unblock_command,
    trace_command, wall_command, simulate_command, tape_command;

static const struct command *const COMMANDS[] = {
    &init_command,    &serve_command,  &check_command,    &user_command, &passwd_command,
    &status_command,  &reload_command, &kick_command,     &wall_command, &block_command,
    &unblock_command, &trace_command,  &simulate_command, &tape_command,
};

static void print_usage(FILE *out)
{
    fputs("Usage: termgate COMMAND [ARGUMENTS]\n\n"
          "A gateway from today's terminals to emulated mainframes.\n\nCommands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        fprintf(out, "  %-10s%s\n", COMMANDS[i]->name, COMMANDS[i]->summary);
    fputs("\n'termgate COMMAND --help' describes one. 'termgate --version' prints the version.\n",
          out);
}

static bool is_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static enum exit_status run(const struct command *command, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (is_help(argv[i])) {
            fputs(command->help, stdout);
            return EXIT_DONE;
        }
    }
    return command->run(argc, argv);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_usage(stdout);
        return EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("termgate " TERMGATE_VERSION);
        return EXIT_DONE;
    }
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        if (strcmp(argv[1], COMMANDS[i]->name) == 0)
            return (int)run(COMMANDS[i], argc - 1, argv + 1);
    fprintf(stderr, "termgate: unknown command '%s'\nTry 'termgate --help'.\n", argv[1]);
    return EXIT_USAGE;
}
