#include "gateway/commands/init/survey.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>

#include "protocols/base/utf8.h"

/* Hercules goes 8 deep, and SIMH a little further. */
enum {
    DEPTH_MAX = 10,
    FILES_MAX = 256,
    REPORT_MAX = 256 * 1024,
    SENTENCE_SIZE = 1024,
    STEM_MAX = 16
};

static const char HOST_NAMES = 0;

void survey_open(struct survey *survey, struct draft *draft, const char *user,
                 bool (*read_file)(const char *path, struct buf *text))
{
    *survey = (struct survey){.user = user,
                              .read_file = read_file,
                              .draft = draft,
                              .open_ports = buf_with_cap(REPORT_MAX),
                              .notes = buf_with_cap(REPORT_MAX)};
}

void survey_close(struct survey *survey)
{
    buf_clear(&survey->open_ports);
    buf_clear(&survey->notes);
    index_clear(&survey->taken);
    arena_free(&survey->arena);
}

bool survey_file(struct survey *survey, const char *path, struct span text)
{
    unsigned hercules = hercules_count_signs(text), simh = simh_count_signs(text);

    path = survey_keep(survey, path);
    if (dtcyber_count_signs(text) > 0)
        dtcyber_survey(survey, path, text);
    else if (simh > hercules)
        simh_survey(survey, path, text);
    else if (hercules > 0)
        hercules_survey(survey, path, text);
    else
        return false;
    return true;
}

void *survey_allocate(struct survey *survey, size_t size)
{
    void *memory = arena_allocate(&survey->arena, size);

    survey->failed |= !memory;
    return memory;
}

const char *survey_keep(struct survey *survey, const char *text)
{
    char *copy = survey_allocate(survey, strlen(text) + 1);

    return copy ? memcpy(copy, text, strlen(text) + 1) : "";
}

bool survey_is_new(struct survey *survey, const void *kind, const char *name)
{
    size_t position;

    if (index_find(&survey->taken, kind, name, &position))
        return false;
    survey->failed |= !index_add(&survey->taken, kind, name, 0);
    return true;
}

bool survey_include(struct survey *survey, const char *path, unsigned depth, struct buf *text)
{
    errno = ELOOP;
    return depth <= DEPTH_MAX && survey->files_read++ < FILES_MAX && survey->read_file(path, text);
}

bool port_parse(struct port *port, const char *text, struct place place)
{
    static const char *const ANY[] = {"", "*", "0", "0.0.0.0", "::", "[::]", NULL};
    const char *colon = strrchr(text, ':');
    char host[sizeof port->endpoint.host], dialled[sizeof host + sizeof ":65535"];
    struct port found = {.place = place};
    union address address;
    unsigned number;

    snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - text) : 0, text);
    if (!word_number(colon ? colon + 1 : text, 10, UINT16_MAX, &number))
        return false;
    found.is_open = word_is_among(host, ANY);
    snprintf(dialled, sizeof dialled, "%s:%u", found.is_open ? "127.0.0.1" : host, number);
    if (!endpoint_parse(&found.endpoint, dialled))
        return false;
    found.is_open |=
        !address_of_endpoint(&address, &found.endpoint) || !address_is_loopback(&address);
    *port = found;
    return true;
}

/* What a file holds must not reach the terminal as control sequences. */
static void append_line(struct buf *report, struct place place, const char *sentence)
{
    buf_append_text(report, "  ");
    utf8_append_printable(report, span_of_text(place.file), SENTENCE_SIZE);
    if (place.line > 0)
        buf_printf(report, ":%u", place.line);
    buf_append_text(report, ": ");
    utf8_append_printable(report, span_of_text(sentence), SENTENCE_SIZE);
    buf_append_u8(report, '\n');
}

void survey_port(struct survey *survey, const struct port *port, const char *gives,
                 const char *cure, ...)
{
    char sentence[SENTENCE_SIZE];
    va_list arguments;

    if (!port->is_open)
        return;
    snprintf(sentence, sizeof sentence, "port %u gives anyone %s.", port->endpoint.port, gives);
    append_line(&survey->open_ports, port->place, sentence);
    va_start(arguments, cure);
    vsnprintf(sentence, sizeof sentence, cure, arguments);
    va_end(arguments);
    buf_append_text(&survey->open_ports, "      ");
    utf8_append_printable(&survey->open_ports, span_of_text(sentence), SENTENCE_SIZE);
    if (strcmp(port->endpoint.host, "127.0.0.1") != 0)
        buf_printf(&survey->open_ports, "\n      Where the gateway dials %s, change that as well.",
                   port->endpoint.host);
    buf_append_u8(&survey->open_ports, '\n');
}

void survey_note(struct survey *survey, struct place place, const char *format, ...)
{
    char sentence[SENTENCE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    append_line(&survey->notes, place, sentence);
}

/* Lower case letters and digits, with one hyphen for all else between them. */
static void simplify(const char *wish, struct buf *name)
{
    for (bool gap = false; *wish && buf_room(name) >= 2; wish++) {
        bool fits = isalnum((unsigned char)*wish) || *wish == '_';

        if (fits && gap && buf_len(name) > 0)
            buf_append_u8(name, '-');
        if (fits)
            buf_append_u8(name, (uint8_t)tolower((unsigned char)*wish));
        gap = !fits;
    }
}

const char *survey_name(struct survey *survey, const void *kind, const char *wish)
{
    char stem[CONFIG_NAME_SIZE - sizeof "-99999" + 1] = "", name[sizeof stem + 16];
    struct buf simple = buf_over(stem, sizeof stem - 1);

    simplify(wish, &simple);
    snprintf(name, sizeof name, "%s", stem[0] ? stem : "host");
    for (unsigned n = 2; word_is(name, "comment") || !survey_is_new(survey, kind, name); n++)
        snprintf(name, sizeof name, "%s-%u", stem[0] ? stem : "host", n);
    return survey_keep(survey, name);
}

static const char *name_host(struct survey *survey, const char *path, const char *suffix)
{
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path,
               *dot = strrchr(file, '.');
    size_t len = dot && dot > file ? (size_t)(dot - file) : strlen(file);
    char wish[2 * CONFIG_NAME_SIZE];

    snprintf(wish, sizeof wish, "%.*s-%s", (int)MIN_OF(len, (size_t)STEM_MAX), file,
             suffix ? suffix : "");
    return survey_name(survey, &HOST_NAMES, wish);
}

const char *survey_open_host(struct survey *survey, const char *path, const char *suffix,
                             const char *type, const struct port *port, const char *description)
{
    const char *name = name_host(survey, path, suffix);
    struct draft *draft = survey->draft;

    if (!survey->first_host[0])
        snprintf(survey->first_host, sizeof survey->first_host, "%s", name);
    draft_comment(draft, "From %s", path);
    draft_open(draft, "\"%s\": {", name);
    draft_item(draft, "\"type\": \"%s\"", type);
    if (port) {
        draft_item(draft, "%s", "");
        survey_write_address(survey, port);
    }
    draft_item(draft, "\"description\": ");
    draft_string(draft, description);
    return name;
}

void survey_write_address(struct survey *survey, const struct port *port)
{
    const struct endpoint *endpoint = &port->endpoint;

    draft_more(survey->draft,
               strchr(endpoint->host, ':') ? "\"address\": \"[%s]:%u\"" : "\"address\": \"%s:%u\"",
               endpoint->host, endpoint->port);
}

void survey_write_reservation(struct survey *survey)
{
    draft_more(survey->draft, ", \"users\": [\"%s\"]", survey->user);
}

void survey_start_lines(struct survey *survey, unsigned first, unsigned last)
{
    draft_item(survey->draft, "{\"line\": \"%u", first);
    if (last > first)
        draft_more(survey->draft, "-%u", last);
    draft_more(survey->draft, "\"");
}
