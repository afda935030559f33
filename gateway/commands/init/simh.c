/* SIMH's command file: the ports of its multiplexers and its console. */
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "gateway/commands/init/script.h"

enum { DEVICES_MAX = 64, LINES_MAX = 256, LINES_ASSUMED = 8, DEVICE_NAME_SIZE = 16 };

static const char BLANKS[] = " \t";

struct socket {
    struct port port; /* its number is 0 if there is none */
    bool is_raw;
};

struct device {
    char name[DEVICE_NAME_SIZE];
    unsigned lines;       /* 0 if the file does not say */
    struct socket shared; /* for all lines without one of their own */
    struct socket *own;   /* LINES_MAX of them, or NULL */
};

struct simh {
    struct emulator_script script;
    struct device devices[DEVICES_MAX];
    size_t device_count;
    struct socket console;
    bool has_host;
};

/* Whether the name, without its unit number, is in the list. */
static bool is_one_of(const char *device, const char *const *list)
{
    char stem[DEVICE_NAME_SIZE];

    snprintf(stem, sizeof stem, "%.*s", (int)strcspn(device, "0123456789"), device);
    return word_is_among(stem, list);
}

/* What is attached to these is a file, even if its name is a number. */
static bool is_storage(const char *device)
{
    static const char *const STORAGE[] = {
        "rk", "rl",  "rp", "rq",  "rqb", "rqc", "rqd", "rx",  "ry", "rf",  "rc",
        "rs", "hk",  "dp", "dpa", "dk",  "ds",  "dt",  "df",  "fd", "dsk", "td",
        "tm", "ts",  "tq", "tu",  "tc",  "ta",  "mt",  "mta", "ms", "ptr", "ptp",
        "lp", "lpt", "cr", "cdr", "cdp", "nvr", "rom", NULL};

    return is_one_of(device, STORAGE);
}

/* These have ports, but for other computers. */
static bool is_link(const char *device)
{
    static const char *const LINKS[] = {"dmc", "dmp", "dmv", "dmr", "dup", "dpv",
                                        "kdp", "xq",  "xqb", "xu",  "xub", "xs",
                                        "ch",  "imp", "mi",  "hi",  "ni",  NULL};

    return is_one_of(device, LINKS);
}

static struct device *device_named(struct simh *simh, const char *name)
{
    for (size_t i = 0; i < simh->device_count; i++)
        if (word_is(simh->devices[i].name, name))
            return &simh->devices[i];
    if (simh->device_count == DEVICES_MAX || strlen(name) >= DEVICE_NAME_SIZE)
        return NULL;
    struct device *device = &simh->devices[simh->device_count++];
    snprintf(device->name, sizeof device->name, "%s", name);
    return device;
}

/* [HOST:]PORT[;notelnet] */
static bool read_socket(const char *text, struct place place, struct socket *socket)
{
    struct words parts;

    words_split(&parts, span_of_text(text), ";", "");
    if (!port_parse(&socket->port, parts.at[0], place))
        return false;
    socket->is_raw = words_find(&parts, 1, "notelnet") != 0;
    return true;
}

static void list_port(struct simh *simh, const struct port *port, const char *gives)
{
    survey_port(
        simh->script.survey, port, gives,
        "In SIMH 4, write 127.0.0.1:%u. SIMH 3 cannot be told, so close the port with a firewall.",
        port->endpoint.port);
}

/* nat:tcp=PORT:GUEST:PORT forwards a port of this machine to the guest. */
static void read_forward(struct simh *simh, const char *option, struct place place)
{
    const char *value = word_value(option + (strncasecmp(option, "nat:", 4) == 0 ? 4 : 0), "tcp");
    struct words parts;
    struct port port;

    words_split(&parts, span_of_text(value ? value : ""), ":", "");
    if (port_parse(&port, parts.at[0], place))
        survey_port(simh->script.survey, &port, "a port of the guest", "Close it with a firewall.");
}

/* What follows Line=N is about that line. */
static void read_attach(struct simh *simh, const struct words *words, struct place place)
{
    const char *name = words->at[1];
    unsigned line = LINES_MAX;

    for (size_t i = 2; i < words->count && !is_storage(name); i++) {
        const char *number = word_value(words->at[i], "line");
        struct socket socket;

        read_forward(simh, words->at[i], place);
        if (number && !word_number(number, 10, LINES_MAX - 1, &line))
            return;
        if (!read_socket(words->at[i], place, &socket))
            continue;
        list_port(simh, &socket.port,
                  is_link(name) ? "a network line"
                                : "a terminal line, without the gateway's login");

        struct device *device = is_link(name) ? NULL : device_named(simh, name);
        if (device && line < LINES_MAX && !device->own)
            device->own = survey_allocate(simh->script.survey, LINES_MAX * sizeof *device->own);
        if (device && (line == LINES_MAX || device->own))
            *(line == LINES_MAX ? &device->shared : &device->own[line]) = socket;
    }
}

static void read_setting(struct simh *simh, const char *what, const char *option,
                         struct place place)
{
    const char *telnet = word_value(option, "telnet"), *lines = word_value(option, "lines");
    bool is_console = word_shortens(what, "console", 3);
    struct device *device = lines ? device_named(simh, what) : NULL;
    struct socket remote;

    if (word_is(what, "telnet"))
        read_socket(option, place, &simh->console);
    else if (is_console && telnet)
        read_socket(telnet, place, &simh->console);
    else if (is_console && word_is(option, "notelnet"))
        simh->console = (struct socket){0};
    else if (word_shortens(what, "remote", 3) && telnet && read_socket(telnet, place, &remote))
        list_port(simh, &remote.port, "the simulator's own commands");
    else if (device && word_number(lines, 10, UINT16_MAX, &device->lines))
        device->lines = MIN_OF(device->lines, (unsigned)LINES_MAX);
}

static void read_set(struct simh *simh, const struct words *words, struct place place)
{
    const char *equals = strchr(words->at[2], '=');
    char name[LINE_SIZE];

    if (word_shortens(words->at[1], "environment", 3) && equals) {
        snprintf(name, sizeof name, "%.*s", (int)(equals - words->at[2]), words->at[2]);
        script_define(&simh->script, name, equals + 1);
        return;
    }
    for (size_t i = 2; i < words->count; i++)
        read_setting(simh, words->at[1], words->at[i], place);
}

/* %NAME% has its value, and %~p0 is the folder of the file. Other uses of % stay. */
static void expand(const struct simh *simh, struct span line, const char *file, struct buf *out)
{
    const char *slash = strrchr(file, '/');

    while (buf_append(out, span_split_at(&line, '%')) && span_split(&line, 1).len > 0) {
        struct span rest = line, name = span_split_at(&rest, '%');
        const char *value = rest.len > 0 ? script_look_up(&simh->script, name) : NULL;

        if (span_take_prefix(&line, span_of_text("~p0"))) {
            buf_append(out, span_of(file, slash ? (size_t)(slash + 1 - file) : 0));
        } else if (value) {
            buf_append_text(out, value);
            span_split(&line, name.len + 1);
        } else {
            buf_append_u8(out, '%');
        }
    }
}

/* Switches may stand anywhere, and none of them matters here. */
static void split_command(struct words *words, struct span line)
{
    size_t kept = 0;

    words_split(words, line, " \t,", ";#");
    for (size_t i = 0; i < words->count; i++)
        if (words->at[i][0] != '-')
            words->at[kept++] = words->at[i];
    while (words->count > kept)
        words->at[--words->count] = "";
}

static void read_command(struct simh *simh, const struct words *words, struct place place)
{
    const char *verb = words->at[0];

    if (word_shortens(verb, "attach", 1))
        read_attach(simh, words, place);
    else if (word_shortens(verb, "set", 2))
        read_set(simh, words, place);
    else if (word_is(verb, "if") && (words_find(words, 1, "attach") ||
                                     words_find(words, 1, "att") || words_find(words, 1, "do")))
        survey_note(simh->script.survey, place,
                    "what this line does depends on a condition, so it is left out. See whether it "
                    "opens a port.");
}

/* NOLINTNEXTLINE(misc-no-recursion): survey_include() bounds the depth. */
static void read_file(struct simh *simh, struct place place, struct span text, unsigned depth)
{
    char storage[LINE_SIZE];
    struct words words;

    for (struct span line; place.file && take_line(&text, &line);) {
        struct buf expanded = buf_over(storage, sizeof storage),
                   inner = buf_with_cap(SURVEY_TEXT_MAX);

        place.line++;
        expand(simh, line, place.file, &expanded);
        split_command(&words, buf_span(&expanded));
        read_command(simh, &words, place);
        if (word_is(words.at[0], "do")) {
            struct place start =
                script_include(&simh->script, place, words.at[1], depth + 1, &inner);

            read_file(simh, start, buf_span(&inner), depth + 1);
            buf_clear(&inner);
        }
    }
}

static bool is_served(const struct socket *socket, bool raw)
{
    return socket && socket->port.endpoint.port != 0 && socket->is_raw == raw;
}

static const struct socket *socket_of(const struct device *device, unsigned line)
{
    if (line < LINES_MAX && device->own && device->own[line].port.endpoint.port != 0)
        return &device->own[line];
    return line < (device->lines ? device->lines : LINES_ASSUMED) ? &device->shared : NULL;
}

static void write_rows(struct survey *survey, const struct device *device, bool raw)
{
    draft_open(survey->draft, "\"terminals\": [");
    for (unsigned first = 0, last; first < LINES_MAX; first = last + 1) {
        const struct socket *socket = socket_of(device, first);

        for (last = first; socket && socket_of(device, last + 1) == socket;)
            last++;
        if (!is_served(socket, raw))
            continue;
        survey_start_lines(survey, first, last);
        if (socket != &device->shared) {
            draft_more(survey->draft, ", ");
            survey_write_address(survey, &socket->port);
        }
        draft_more(survey->draft, "}");
    }
    draft_close(survey->draft, ']');
}

/* A host has one transport, so a device with both kinds of line gives two. */
static void write_device(struct simh *simh, const struct device *device, bool raw)
{
    struct survey *survey = simh->script.survey;
    const struct port *shared = is_served(&device->shared, raw) ? &device->shared.port : NULL;
    char description[sizeof "SIMH, the lines of " + DEVICE_NAME_SIZE];
    unsigned line = 0;

    while (line < LINES_MAX && !is_served(socket_of(device, line), raw))
        line++;
    if (line == LINES_MAX)
        return;
    snprintf(description, sizeof description, "SIMH, the lines of %s", device->name);
    survey_open_host(survey, simh->script.path, simh->has_host ? device->name : NULL, "telegraph",
                     shared, description);
    simh->has_host = true;
    if (raw)
        draft_item(survey->draft, "\"transport\": \"raw\"");
    write_rows(survey, device, raw);
    draft_close(survey->draft, '}');
    if (shared && device->lines == 0)
        survey_note(survey, shared->place,
                    "the file does not say how many lines %s has, so %d are assumed. 'show %s' in "
                    "SIMH tells.",
                    device->name, LINES_ASSUMED, device->name);
}

static void write_console(struct simh *simh)
{
    struct survey *survey = simh->script.survey;

    list_port(simh, &simh->console.port, "the operator's console");
    survey_open_host(survey, simh->script.path, "console", "telegraph", &simh->console.port,
                     "SIMH's console");
    if (simh->console.is_raw)
        draft_item(survey->draft, "\"transport\": \"raw\"");
    draft_open(survey->draft, "\"terminals\": [");
    survey_start_lines(survey, 0, 0);
    survey_write_reservation(survey);
    draft_more(survey->draft, "}");
    draft_close(survey->draft, ']');
    draft_close(survey->draft, '}');
}

void simh_survey(struct survey *survey, const char *path, struct span text)
{
    struct simh simh = {.script = {.survey = survey, .path = path}};
    struct place place = {path, 0};

    read_file(&simh, place, text, 0);
    for (size_t i = 0; i < simh.device_count; i++) {
        write_device(&simh, &simh.devices[i], false);
        write_device(&simh, &simh.devices[i], true);
    }
    if (simh.console.port.endpoint.port != 0)
        write_console(&simh);
    else if (!simh.has_host)
        survey_note(survey, place,
                    "no line is attached to a port, so there is no host. Try: attach dz 4000");
}

unsigned simh_count_signs(struct span text)
{
    struct words words;
    unsigned signs = 0;

    for (struct span line; take_line(&text, &line);) {
        words_split(&words, line, BLANKS, ";#");
        const char *verb = words.at[0];

        signs += words.count > 1 && !isdigit((unsigned char)words.at[1][0]) &&
                 (word_shortens(verb, "attach", 1) || word_shortens(verb, "set", 2) ||
                  word_shortens(verb, "boot", 1) || word_is(verb, "do"));
    }
    return signs;
}
