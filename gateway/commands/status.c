#include <jansson.h>

#include "gateway/commands/remote.h"

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "-";
}

static long long number_of(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

/* The width of the column that holds `key`. */
static int width_of(const json_t *rows, const char *key, const char *heading)
{
    size_t width = strlen(heading), index;
    const json_t *row;

    json_array_foreach (rows, index, row)
        width = MAX_OF(width, strlen(text_of(row, key)));
    return (int)width;
}

static bool alike(const json_t *a, const json_t *b)
{
    return b && strcmp(text_of(a, "state"), text_of(b, "state")) == 0 &&
           strcmp(text_of(a, "name"), text_of(b, "name")) == 0;
}

/* Neighbours that are alike share an entry: "0700 console busy, 0701..0707 free". */
static void print_terminals(const json_t *terminals)
{
    for (size_t first = 0, last = 0; first < json_array_size(terminals); first = ++last) {
        const json_t *terminal = json_array_get(terminals, first);
        const char *name = json_string_value(json_object_get(terminal, "name"));
        const char *label = json_string_value(json_object_get(terminal, "terminal"));

        while (alike(terminal, json_array_get(terminals, last + 1)))
            last++;
        printf("%s%s", first > 0 ? ", " : "", label ? label : "any");
        if (last > first)
            printf("..%s", text_of(json_array_get(terminals, last), "terminal"));
        printf("%s%s %s", name ? " " : "", name ? name : "", text_of(terminal, "state"));
    }
    putchar('\n');
}

static void print_hosts(const json_t *hosts)
{
    int width = width_of(hosts, "name", "HOST");
    const json_t *host;
    size_t index;

    printf("%-*s  %-9s  %-7s  %8s  TERMINALS\n", width, "HOST", "TYPE", "STATE", "SESSIONS");
    json_array_foreach (hosts, index, host) {
        printf("%-*s  %-9s  %-7s  %8lld  ", width, text_of(host, "name"), text_of(host, "type"),
               text_of(host, "state"), number_of(host, "sessions"));
        print_terminals(json_object_get(host, "terminals"));
    }
}

static void print_reasons(const json_t *hosts)
{
    const json_t *host, *terminal;
    size_t i, j;

    json_array_foreach (hosts, i, host) {
        json_array_foreach (json_object_get(host, "terminals"), j, terminal) {
            const char *label = json_string_value(json_object_get(terminal, "terminal"));

            if (json_object_get(terminal, "reason"))
                printf("%s%s%s is blocked: %s\n", text_of(host, "name"), label ? "/" : "",
                       label ? label : "", text_of(terminal, "reason"));
        }
    }
}

static void print_duration(long long seconds)
{
    printf("  %3lld:%02lld:%02lld", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

static void print_sessions(const json_t *sessions)
{
    static const char *const COLUMNS[][2] = {
        {"user", "USER"},   {"address", "ADDRESS"}, {"listener", "VIA"},
        {"state", "STATE"}, {"host", "HOST"},       {"terminal", "TERMINAL"},
    };
    int widths[COUNT_OF(COLUMNS)];
    const json_t *session;
    size_t index;

    printf("\n%6s", "ID");
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
        widths[i] = width_of(sessions, COLUMNS[i][0], COLUMNS[i][1]);
        printf("  %-*s", widths[i], COLUMNS[i][1]);
    }
    printf("  %9s  %9s\n", "TIME", "IDLE");
    json_array_foreach (sessions, index, session) {
        printf("%6lld", number_of(session, "id"));
        for (size_t i = 0; i < COUNT_OF(COLUMNS); i++)
            printf("  %-*s", widths[i], text_of(session, COLUMNS[i][0]));
        print_duration(number_of(session, "seconds"));
        print_duration(number_of(session, "idle_seconds"));
        putchar('\n');
    }
}

static void print_tables(const json_t *status)
{
    const json_t *sessions = json_object_get(status, "sessions");

    print_hosts(json_object_get(status, "hosts"));
    print_reasons(json_object_get(status, "hosts"));
    if (json_array_size(sessions) > 0)
        print_sessions(sessions);
    else
        puts("\nNo sessions.");
    printf("\nSandbox: %s\n", text_of(status, "sandbox_summary"));
}

static enum exit_status run(int argc, char **argv)
{
    struct remote_request request;
    enum exit_status result = remote_parse(&request, argc, argv, NULL, true);
    FILE *answer;

    if (result != EXIT_DONE || (result = remote_ask(&request, &answer)) != EXIT_DONE)
        return result;
    json_t *status = json_loadf(answer, 0, NULL);
    fclose(answer);
    if (!status) {
        fputs("termgate status: the gateway's answer was cut short\n", stderr);
        return EXIT_FAILED;
    }
    if (request.json) {
        json_dumpf(status, stdout, JSON_INDENT(2));
        putchar('\n');
    } else {
        print_tables(status);
    }
    json_decref(status);
    return fflush(stdout) == 0 ? EXIT_DONE : EXIT_FAILED;
}

const struct command status_command = {
    .name = "status",
    .summary = "Show the hosts, terminals and sessions of the running gateway",
    .help = "Usage: termgate status [-c FILE] [--json]\n\n"
            "Exits with 1 if no gateway is running with that file.\n\n" CONFIG_OPTION_HELP
            "      --json         print JSON in place of the tables\n",
    .run = run,
};
