#include "gateway/commands/remote.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "gateway/service/control_socket.h"

enum { PATIENCE_SECONDS = 60 };

static enum exit_status take_argument(struct remote_request *request, int argc, char **argv,
                                      const char *name)
{
    struct buf text = buf_over(request->argument, sizeof request->argument - 1);

    if (optind == argc || !argv[optind][0])
        return command_misused(argv[0], "%s is missing", name);
    buf_append_text(&text, argv[optind++]);
    while (strcmp(name, REMOTE_TEXT) == 0 && optind < argc) {
        buf_append_u8(&text, ' ');
        buf_append_text(&text, argv[optind++]);
    }
    if (buf_failed(&text) || strchr(request->argument, '\n'))
        return command_misused(argv[0], "%s must be one line of at most %d bytes", name, WALL_MAX);
    return EXIT_DONE;
}

enum exit_status remote_parse(struct remote_request *request, int argc, char **argv,
                              const char *argument, bool takes_json)
{
    const struct option options[] = {{"config", required_argument, NULL, 'c'},
                                     {takes_json ? "json" : NULL, no_argument, NULL, 'j'},
                                     {0}};

    *request = (struct remote_request){.verb = argv[0]};
    for (int option; (option = getopt_long(argc, argv, ":c:", options, NULL)) != -1;) {
        if (option == 'c')
            request->config_path = optarg;
        else if (option == 'j')
            request->json = true;
        else
            return command_bad_option(argv, option);
    }
    if (argument && take_argument(request, argc, argv, argument) != EXIT_DONE)
        return EXIT_USAGE;
    if (optind < argc)
        return command_misused(argv[0], "unexpected argument '%s'", argv[optind]);
    request->config_path = command_config_path(argv[0], request->config_path);
    return request->config_path ? EXIT_DONE : EXIT_USAGE;
}

static int connect_in(const char *state_dir, const char *config_path)
{
    struct sockaddr_un address;

    return control_socket_locate(&address, state_dir, config_path)
               ? control_socket_connect(&address)
               : -1;
}

bool remote_is_running(const char *config_path)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    char *state_dir = config_load_state_dir(config_path, &errors);
    int fd = state_dir ? connect_in(state_dir, config_path) : -1;
    bool running = fd >= 0 || (state_dir && errno == EACCES);

    if (fd >= 0)
        close(fd);
    free(state_dir);
    buf_clear(&errors);
    return running;
}

static enum exit_status call(const struct remote_request *request, int *fd)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    char *state_dir = config_load_state_dir(request->config_path, &errors);

    command_print_errors(&errors);
    if (!state_dir)
        return EXIT_USAGE;
    *fd = connect_in(state_dir, request->config_path);
    if (*fd < 0 && errno == EACCES)
        fprintf(stderr, "termgate %s: only the gateway's owner may open its socket in %s\n",
                request->verb, state_dir);
    else if (*fd < 0)
        fprintf(stderr, "termgate %s: no gateway is running with this file: none answers in %s\n",
                request->verb, state_dir);
    free(state_dir);
    return *fd < 0 ? EXIT_FAILED : EXIT_DONE;
}

static void set_patience(int fd, time_t seconds)
{
    const struct timeval patience = {.tv_sec = seconds};

    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
}

static void print_complaint(const char *verb, FILE *answer)
{
    char *line = NULL;
    size_t size = 0;

    while (getline(&line, &size, answer) > 0)
        fprintf(stderr, "termgate %s: %s", verb, line);
    free(line);
}

enum exit_status remote_ask(const struct remote_request *request, FILE **answer)
{
    char line[CONTROL_REQUEST_MAX];
    int fd, len = snprintf(line, sizeof line, "%s %s\n", request->verb, request->argument);
    enum exit_status status = call(request, &fd);

    if (status != EXIT_DONE)
        return status;
    set_patience(fd, PATIENCE_SECONDS);
    send(fd, line, (size_t)len, MSG_NOSIGNAL);
    *answer = fdopen(fd, "r");

    int verdict = *answer ? fgetc(*answer) : EOF;
    set_patience(fd, 0);
    if (verdict == CONTROL_DONE)
        return EXIT_DONE;
    if (verdict == CONTROL_FAILED)
        print_complaint(request->verb, *answer);
    else
        fprintf(stderr, "termgate %s: the gateway did not answer\n", request->verb);
    if (*answer)
        fclose(*answer);
    return EXIT_FAILED;
}

enum exit_status remote_run(int argc, char **argv, const char *argument)
{
    struct remote_request request;
    enum exit_status status = remote_parse(&request, argc, argv, argument, false);
    char line[4096];
    FILE *answer;

    if (status != EXIT_DONE || (status = remote_ask(&request, &answer)) != EXIT_DONE)
        return status;
    while (status == EXIT_DONE && fgets(line, sizeof line, answer)) {
        if (fputs(line, stdout) == EOF || fflush(stdout) == EOF)
            status = EXIT_FAILED;
        if (strcmp(request.verb, "reload") == 0)
            print_complaint(request.verb, answer);
    }
    fclose(answer);
    return status;
}
