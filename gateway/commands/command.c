#include "gateway/commands/command.h"

#include <getopt.h>
#include <stdio.h>

enum exit_status command_misused(const char *name, const char *format, ...)
{
    va_list arguments;

    fprintf(stderr, "termgate %s: ", name);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\nTry 'termgate %s --help'.\n", name);
    return EXIT_USAGE;
}

enum exit_status command_bad_option(char **argv, int getopt_result)
{
    if (getopt_result == ':')
        return command_misused(argv[0], "%s needs a value", argv[optind - 1]);
    if (optopt != 0 && strncmp(argv[optind - 1], "--", 2) != 0)
        return command_misused(argv[0], "unknown option -%c", optopt);
    return command_misused(argv[0], "unknown option %s", argv[optind - 1]);
}

void command_print_errors(struct buf *errors)
{
    if (buf_len(errors) > 0)
        fwrite(buf_span(errors).data, 1, buf_len(errors), stderr);
    buf_clear(errors);
}

struct config *command_load_config(const char *path)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_load(path, &errors);

    command_print_errors(&errors);
    return config;
}
