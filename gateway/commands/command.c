#include "gateway/commands/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

PRINTF_LIKE(2, 0)
static void complain(const char *name, const char *format, va_list arguments)
{
    fprintf(stderr, "termgate %s: ", name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

enum exit_status command_misused(const char *name, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    complain(name, format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try 'termgate %s --help'.\n", name);
    return EXIT_USAGE;
}

enum exit_status command_refuse(const char *name, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    complain(name, format, arguments);
    va_end(arguments);
    return EXIT_USAGE;
}

enum exit_status command_fail(const char *name, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    complain(name, format, arguments);
    va_end(arguments);
    return EXIT_FAILED;
}

enum exit_status command_flush(const char *name)
{
    return fflush(stdout) == 0 && !ferror(stdout)
               ? EXIT_DONE
               : command_fail(name, "cannot write: %s", strerror(errno));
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

/* One that cannot be looked at counts, so that the reason is given and no other file is taken. */
static bool may_exist(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0 || errno != ENOENT;
}

const char *command_config_path(const char *name, const char *given)
{
    static const char *const DEFAULTS[] = {"termgate.json", "/etc/termgate/termgate.json"};
    const char *named = getenv("TERMGATE_CONFIG");

    if (given)
        return given;
    if (named && named[0])
        return named;
    for (size_t i = 0; i < COUNT_OF(DEFAULTS); i++)
        if (may_exist(DEFAULTS[i]))
            return DEFAULTS[i];
    command_misused(name,
                    "there is no ./%s or %s. Make one with 'termgate init', or name one with -c "
                    "FILE or TERMGATE_CONFIG",
                    DEFAULTS[0], DEFAULTS[1]);
    return NULL;
}

struct config *command_load_config(const char *path)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_load(path, &errors);

    command_print_errors(&errors);
    return config;
}
