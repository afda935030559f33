#include <getopt.h>
#include <stdio.h>

#include "gateway/commands/command.h"
#include "gateway/commands/machine.h"
#include "gateway/commands/probe.h"
#include "gateway/commands/summary.h"

static enum exit_status report(const char *name, const struct config *config, bool connects)
{
    summary_print(config);
    machine_warn(config);
    bool answered = !connects || probe_hosts(config);
    return command_flush(name) == EXIT_DONE && answered ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {
        {"config", required_argument, NULL, 'c'}, {"connect", no_argument, NULL, 'd'}, {0}};
    const char *path = NULL;
    bool connects = false;

    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option == 'c')
            path = optarg;
        else if (option == 'd')
            connects = true;
        else
            return command_bad_option(argv, option);
    }
    if (optind < argc)
        return command_misused(argv[0], "unexpected argument '%s'", argv[optind]);

    path = command_config_path(argv[0], path);
    struct config *config = path ? command_load_config(path) : NULL;
    if (!config)
        return EXIT_USAGE;
    enum exit_status status = report(argv[0], config, connects);
    config_release(config);
    return status;
}

const struct command check_command = {
    .name = "check",
    .summary = "Check a configuration file, and show what it means",
    .help =
        "Usage: termgate check [--connect] [-c FILE]\n\n"
        "Reports every error in the file and exits with 2, or prints its listeners, terminal\n"
        "tables, users and limits. It reads the keys and certificates that the file names, and\n"
        "warns of ports and folders that you could not serve with. It creates nothing.\n\n"
        "  --connect          also dials each host, and exits with 1 unless all "
        "answer\n" CONFIG_OPTION_HELP,
    .run = run,
};
