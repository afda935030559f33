/* The hosts for one Hercules: its 3270s, and its line consoles. The first has the batch devices. */
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

#include "gateway/commands/init/hercules.h"

enum { LINES_MAX = 256 };

/* HERCULES_DEVICES if there is none from `device` on. */
static unsigned find(const struct hercules *hercules, enum terminal_kind kind, unsigned device)
{
    struct span rest = span_of(hercules->terminals + device, HERCULES_DEVICES - device);

    return device + (unsigned)span_split_at(&rest, (uint8_t)kind).len;
}

static bool has(const struct hercules *hercules, enum terminal_kind kind)
{
    return find(hercules, kind, 0) < HERCULES_DEVICES;
}

static struct place whole_file(const struct hercules *hercules)
{
    return (struct place){hercules->script.path, 0};
}

static void write_pool(const struct hercules *hercules)
{
    struct survey *survey = hercules->script.survey;
    unsigned first = find(hercules, POOL_DISPLAY, 0);

    if (first == HERCULES_DEVICES)
        return;
    survey_note(survey, whole_file(hercules),
                "the file does not say which 3270 is the operator's console. If one of the pool "
                "is, often the first (%04X), give it a row of its own, as the comment there shows, "
                "or any user may get it.",
                first);
    draft_comment(survey->draft,
                  "The pool. If the operator's console is among these, give it a row of its own:");
    draft_comment(survey->draft,
                  "{\"device\": \"%04X\", \"name\": \"console\", \"users\": [\"%s\"]},", first,
                  survey->user);
    for (unsigned last; first < HERCULES_DEVICES; first = find(hercules, POOL_DISPLAY, last + 1)) {
        for (last = first;
             last + 1 < HERCULES_DEVICES && hercules->terminals[last + 1] == POOL_DISPLAY;)
            last++;
        draft_item(survey->draft, "{\"device\": \"%04X", first);
        if (last > first)
            draft_more(survey->draft, "-%04X", last);
        draft_more(survey->draft, "\"}");
    }
}

static bool sounds_like_a_console(const char *group)
{
    static const char *const PARTS[] = {"CON", "MAST", "MSTR", "OPER", "OPR", "MCS", "ADMIN"};

    for (; *group; group++)
        for (size_t i = 0; i < COUNT_OF(PARTS); i++)
            if (strncasecmp(group, PARTS[i], strlen(PARTS[i])) == 0)
                return true;
    return false;
}

static void write_group(const struct hercules *hercules, const char *host, const char *group)
{
    struct survey *survey = hercules->script.survey;
    const char *name = survey_name(survey, host, group);
    bool is_reserved = sounds_like_a_console(group);

    draft_item(survey->draft, "{\"group\": \"%s\", \"name\": \"%s\"", group, name);
    if (is_reserved)
        survey_write_reservation(survey);
    draft_more(survey->draft, "}");
    survey_note(
        survey, whole_file(hercules),
        is_reserved
            ? "group %s is %s/%s. By its name it holds a console, so it is reserved for you."
            : "group %s is %s/%s, and open to all users. If it holds a console, give its row "
              "\"users\".",
        group, host, name);
}

/* False if another printer has the same source, which the gateway can read only once. */
static bool is_new_source(struct hercules *hercules, const struct hercules_printer *printer,
                          const char *file)
{
    static const char SOURCES = 0;
    char source[sizeof printer->port.endpoint.host + 8];

    snprintf(source, sizeof source, "%u:%s", printer->port.endpoint.port,
             printer->port.endpoint.host);
    if (file) /* the index looks only at the start of a long name, and paths differ at the end */
        snprintf(source, sizeof source, "%s",
                 file + strlen(file) - MIN_OF(strlen(file), (size_t)100));
    return survey_is_new(hercules->script.survey, &SOURCES, source);
}

static bool can_follow(const char *file)
{
    struct stat status;

    return file[0] && (stat(file, &status) != 0 || S_ISREG(status.st_mode));
}

static void write_printer(struct hercules *hercules, const struct hercules_printer *printer,
                          bool has_3270)
{
    struct survey *survey = hercules->script.survey;
    char resolved[PATH_MAX], wish[sizeof "prtFFFFFFFF"];
    const char *file =
        printer->file ? script_resolve(&hercules->script, printer->file, resolved) : NULL;
    bool is_3287 = !file && printer->port.endpoint.port == 0;

    if (is_3287 ? !has_3270
                : (file && !can_follow(file)) || !is_new_source(hercules, printer, file)) {
        survey_note(survey, whole_file(hercules),
                    "printer %04X has no file, port or 3270 host of its own, so it is left out.",
                    printer->device);
        return;
    }
    snprintf(wish, sizeof wish, "prt%03x", printer->device);
    draft_item(survey->draft, "\"%s\": {", survey_name(survey, hercules->printers, wish));
    if (file) {
        draft_more(survey->draft, "\"file\": ");
        draft_string(survey->draft, file);
    } else if (is_3287) {
        draft_more(survey->draft, "\"device\": \"%04X\"", printer->device);
    } else {
        survey_write_address(survey, &printer->port);
        survey_note(
            survey, printer->port.place,
            "the gateway keeps printer %04X connected, so stop any other program that reads it.",
            printer->device);
    }
    survey_write_reservation(survey);
    draft_more(survey->draft, "}");
    if (file && printer->file[0] != '/' && !hercules->script.folder)
        survey_note(survey, printer->port.place,
                    "nothing shows where Hercules runs, so this printer's file is taken to be %s.",
                    file);
}

static void write_batch(struct hercules *hercules, bool has_3270)
{
    struct survey *survey = hercules->script.survey;

    if (hercules->reader.endpoint.port != 0) {
        draft_comment(survey->draft, "A deck runs with the host's full rights.");
        draft_item(survey->draft, "\"reader\": {");
        survey_write_address(survey, &hercules->reader);
        survey_write_reservation(survey);
        draft_more(survey->draft, "}");
    } else if (hercules->file_reader.file) {
        survey_note(survey, hercules->file_reader,
                    "this reader reads a file. For 'submit', one must be a socket: 3505 "
                    "127.0.0.1:3505 sockdev ascii trunc eof");
    }
    if (hercules->printer_count == 0)
        return;
    draft_comment(survey->draft,
                  "A listing goes to whoever sent its deck, and any other to the printer's users.");
    draft_open(survey->draft, "\"printers\": {");
    for (size_t i = 0; i < hercules->printer_count; i++)
        write_printer(hercules, &hercules->printers[i], has_3270);
    draft_close(survey->draft, '}');
}

static void write_displays(struct hercules *hercules)
{
    struct survey *survey = hercules->script.survey;
    const char *host = survey_open_host(survey, hercules->script.path, NULL, "tn3270",
                                        &hercules->console_port, "Hercules");

    draft_open(survey->draft, "\"terminals\": [");
    write_pool(hercules);
    for (size_t i = 0; i < hercules->group_count; i++)
        write_group(hercules, host, hercules->groups[i]);
    draft_close(survey->draft, ']');
    write_batch(hercules, true);
    draft_close(survey->draft, '}');
}

static void write_consoles(struct hercules *hercules, bool has_batch)
{
    struct survey *survey = hercules->script.survey;
    unsigned device = find(hercules, LINE_CONSOLE, 0);

    survey_open_host(survey, hercules->script.path, "console", "telegraph", &hercules->console_port,
                     "Hercules' line console");
    draft_item(survey->draft, "\"discipline\": \"line\"");
    draft_item(survey->draft, "\"line_end\": \"crlf\"");
    draft_open(survey->draft, "\"terminals\": [");
    for (unsigned line = 0; device < HERCULES_DEVICES && line < LINES_MAX; line++) {
        survey_start_lines(survey, line, line);
        draft_more(survey->draft, ", \"device\": \"%04X\"", device);
        survey_write_reservation(survey);
        draft_more(survey->draft, "}");
        device = find(hercules, LINE_CONSOLE, device + 1);
    }
    draft_close(survey->draft, ']');
    if (has_batch)
        write_batch(hercules, false);
    draft_close(survey->draft, '}');
}

void hercules_write_hosts(struct hercules *hercules)
{
    struct survey *survey = hercules->script.survey;
    const struct port *port = &hercules->console_port;
    bool has_displays = has(hercules, POOL_DISPLAY) || hercules->group_count > 0;
    bool has_consoles = has(hercules, LINE_CONSOLE);

    if (has_displays || has_consoles || hercules->has_console_port)
        survey_port(survey, port, "a terminal, without the gateway's login",
                    "%s: CNSLPORT 127.0.0.1:%u", hercules->has_console_port ? "Write" : "Add",
                    port->endpoint.port);
    if (has_displays)
        write_displays(hercules);
    if (has_consoles)
        write_consoles(hercules, !has_displays);
    if (!has_displays && !has_consoles)
        survey_note(survey, whole_file(hercules),
                    "there is no 3270, 3215 or 1052, so there is no host.");
}
