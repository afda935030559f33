#include <getopt.h>
#include <stdio.h>

#include "gateway/commands/command.h"
#include "gateway/service/service.h"

static struct config *load_url(const char *url)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_from_url(url, &errors);

    command_print_errors(&errors);
    return config;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'}, {0}};
    const char *path = NULL;
    int option;

    while ((option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1) {
        if (option != 'c')
            return command_bad_option(argv, option);
        path = optarg;
    }
    if (argc - optind > (path ? 0 : 1))
        return command_misused(argv[0], "give either -c FILE or one URL");
    if (optind == argc && !(path = command_config_path(argv[0], path)))
        return EXIT_USAGE;

    struct config *config = path ? command_load_config(path) : load_url(argv[optind]);
    if (!config)
        return EXIT_USAGE;
    return service_run(config) ? EXIT_DONE : EXIT_FAILED;
}

const struct command serve_command = {
    .name = "serve",
    .summary = "Run the gateway",
    .help =
        "Usage: termgate serve [-c FILE]\n"
        "       termgate serve tn3270://HOST:PORT\n"
        "       termgate serve mode4a://HOST:PORT\n"
        "       termgate serve telegraph://HOST:PORT\n"
        "\n"
        "Runs in the foreground and logs to stderr. SIGHUP reloads the file. SIGTERM tells the\n"
        "users, then exits.\n"
        "\n"
        "With a URL in place of a file, it serves that one host on loopback, without login:\n"
        "ssh on port 2222, telnet on 2323 and tls on 9992.\n"
        "\n" CONFIG_OPTION_HELP,
    .run = run,
};
