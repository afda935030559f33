/* DtCyber's cyber.ini: the profile [cyber], and the sections that it names. */
#include <stdio.h>

#include "gateway/commands/init/survey.h"

enum { MODE4A_PORTS = 16, TERMINAL_PORTS = 64, LINES_MAX = 256, PARAMETERS = 4 };

static const char SEPARATORS[] = " \t,=";

struct cyber {
    struct survey *survey;
    const char *path, *address; /* the one that it listens on; empty for all */
    struct span text;
    bool has_host, has_terminals;
};

/* A walk through the lines of one section. */
struct section {
    struct span rest;
    struct place place;
    struct words words;
};

static bool step(struct section *section)
{
    struct span line;

    if (!take_line(&section->rest, &line))
        return false;
    section->place.line++;
    words_split(&section->words, span_split_at(&line, ';'), SEPARATORS, "");
    return true;
}

static bool next_entry(struct section *section)
{
    return step(section) && section->words.at[0][0] != '[';
}

/* A section that is not there has no entries. */
static bool open_section(const struct cyber *cyber, const char *name, struct section *section)
{
    char header[LINE_SIZE];

    snprintf(header, sizeof header, "[%s]", name);
    section->rest = cyber->text;
    section->place = (struct place){cyber->path, 0};
    while (step(section))
        if (word_is(section->words.at[0], header))
            return true;
    return false;
}

/* The value in [cyber], or `otherwise`. */
static const char *setting(const struct cyber *cyber, const char *key, const char *otherwise)
{
    struct section section;

    for (open_section(cyber, "cyber", &section); next_entry(&section);)
        if (word_is(section.words.at[0], key))
            return survey_keep(cyber->survey, section.words.at[1]);
    return otherwise;
}

/* False for port 0, which does not listen. */
static bool read_port(const struct cyber *cyber, const char *number, struct place place,
                      const char *gives, struct port *port)
{
    char text[2 * LINE_SIZE];

    snprintf(text, sizeof text, "%s:%s", cyber->address, number);
    if (!port_parse(port, text, place))
        return false;
    survey_port(cyber->survey, port, gives,
                "Put ipAddress=127.0.0.1 in [cyber]. An older DtCyber cannot be told, so close the "
                "port with a firewall.");
    return true;
}

static void add_terminals(struct cyber *cyber, const char *number, unsigned count, bool raw,
                          struct place place)
{
    struct survey *survey = cyber->survey;
    struct port port;

    if (!read_port(cyber, number, place, "a terminal line, without the gateway's login", &port) ||
        count == 0)
        return;
    survey_open_host(survey, cyber->path, cyber->has_terminals ? number : NULL, "telegraph", &port,
                     "DtCyber, terminal lines");
    cyber->has_host = cyber->has_terminals = true;
    if (raw)
        draft_item(survey->draft, "\"transport\": \"raw\"");
    draft_open(survey->draft, "\"terminals\": [");
    survey_start_lines(survey, 0, MIN_OF(count, (unsigned)LINES_MAX) - 1);
    draft_more(survey->draft, "}");
    draft_close(survey->draft, ']');
    draft_close(survey->draft, '}');
}

static void add_mode4a(struct cyber *cyber, const char *number, struct place place)
{
    struct survey *survey = cyber->survey;
    struct port port;

    if (!read_port(cyber, number, place, "a Mode 4A line, which runs jobs", &port))
        return;
    const char *name =
        survey_open_host(survey, cyber->path, "batch", "mode4a", &port, "DtCyber, Mode 4A");
    cyber->has_host = true;
    draft_item(survey->draft, "\"dialect\": \"ei200\"");
    draft_open(survey->draft, "\"terminals\": [");
    draft_comment(survey->draft,
                  "The site must log in before a deck: add \"login\": \"LOGIN,USER,PASSWORD\".");
    draft_item(survey->draft, "{\"site\": \"7A\"");
    survey_write_reservation(survey);
    draft_more(survey->draft, "}");
    draft_close(survey->draft, ']');
    draft_close(survey->draft, '}');
    survey_note(survey, place,
                "the site has to log in before it can send a deck: give its row a \"login\".");
    survey_note(survey, place,
                "the file does not say which dialect and site the system polls. ei200 and 7A are "
                "assumed, as in NOS 1.3 and KRONOS 2.1; 'termgate trace %s' shows the sites.",
                name);
}

/* Pairs of PORT and COUNT. The last may lack its count, and has all lines that are left. */
static void read_multiplexer(struct cyber *cyber, const struct section *section, bool is_mode4a)
{
    const struct words *words = &section->words;
    unsigned left = is_mode4a ? MODE4A_PORTS : TERMINAL_PORTS;

    if (words->count <= PARAMETERS && !is_mode4a) {
        word_number(setting(cyber, "telnetconns", ""), 10, left, &left);
        add_terminals(cyber, setting(cyber, "telnetport", "5000"), left, true, section->place);
    }
    for (size_t i = PARAMETERS; i < words->count; i += 2) {
        unsigned count = left;

        word_number(words->at[i + 1], 10, left, &count);
        left -= count;
        if (is_mode4a)
            add_mode4a(cyber, words->at[i], section->place);
        else
            add_terminals(cyber, words->at[i], count, true, section->place);
    }
}

static void read_equipment(struct cyber *cyber, const struct section *section)
{
    const char *type = section->words.at[0], *number = section->words.at[PARAMETERS];
    struct port port;

    if (word_is(type, "MUX6671") || word_is(type, "MUX6676"))
        read_multiplexer(cyber, section, word_is(type, "MUX6671"));
    else if (word_is(type, "CO6612"))
        read_port(cyber, number, section->place, "the operator's console", &port);
    else if (word_is(type, "TPM"))
        read_port(cyber, number, section->place, "a maintenance terminal", &port);
    else if (word_is(type, "NIU") || word_is(type, "NIU-IN"))
        read_port(cyber, number[0] ? number : setting(cyber, "platoport", "5004"), section->place,
                  "a PLATO terminal", &port);
}

/* terminals=PORT,FIRST,COUNT,TYPE, or in old files PORT,COUNT,TYPE */
static void read_connection(struct cyber *cyber, const struct section *section)
{
    static const char *const RAW[] = {"raw", "rs232", NULL};
    const char *const *at = section->words.at;
    bool is_old = !word_is(at[0], "terminals");
    const char *number = at[!is_old], *type = at[is_old ? 2 : 4];
    unsigned count = 0;
    struct port port;

    if (!word_number(at[is_old ? 1 : 3], 10, UINT16_MAX, &count))
        return;
    if (word_is(type, "telnet") || word_is_among(type, RAW))
        add_terminals(cyber, number, count, !word_is(type, "telnet"), section->place);
    else if (read_port(cyber, number, section->place, "a network line", &port))
        survey_note(cyber->survey, section->place,
                    "the gateway does not speak %s, so port %s is left out.", type, number);
}

static void read_operator(struct cyber *cyber, const struct section *section)
{
    static const char *const COMMANDS[] = {"set_operator_port", "sop", NULL};
    struct port port;

    if (word_is_among(section->words.at[0], COMMANDS))
        read_port(cyber, section->words.at[1], section->place, "the emulator's own commands",
                  &port);
}

static void read_section(struct cyber *cyber, const char *key,
                         void (*read_entry)(struct cyber *, const struct section *))
{
    const char *name = setting(cyber, key, NULL);
    struct section section;

    if (name && !open_section(cyber, name, &section))
        survey_note(cyber->survey, (struct place){cyber->path, 0},
                    "[cyber] names the section [%s], which is not there.", name);
    while (name && next_entry(&section))
        read_entry(cyber, &section);
}

static void note_overlay(const struct cyber *cyber)
{
    const char *dot = strrchr(cyber->path, '.');
    struct buf text = buf_with_cap(SURVEY_TEXT_MAX);
    char path[LINE_SIZE];

    snprintf(path, sizeof path, "%.*s.ovl", dot ? (int)(dot - cyber->path) : 0, cyber->path);
    if (dot && survey_include(cyber->survey, path, 1, &text))
        survey_note(cyber->survey, (struct place){path, 0},
                    "this overlay was not read. Compare its address and ports with the hosts.");
    buf_clear(&text);
}

void dtcyber_survey(struct survey *survey, const char *path, struct span text)
{
    struct cyber cyber = {.survey = survey, .path = path, .text = text};
    struct place place = {path, 0};

    cyber.address = setting(&cyber, "ipAddress", "");
    read_section(&cyber, "equipment", read_equipment);
    read_section(&cyber, "npuConnections", read_connection);
    read_section(&cyber, "operator", read_operator);
    note_overlay(&cyber);
    if (!setting(&cyber, "equipment", NULL))
        survey_note(survey, place, "[cyber] has no equipment=, so no multiplexer is known.");
    if (setting(&cyber, "helpers", NULL))
        survey_note(survey, place,
                    "its helpers may open further ports. 'ss -ltnp' lists them all.");
    if (!cyber.has_host)
        survey_note(survey, place,
                    "the profile [cyber] has no terminal or Mode 4A line, so there is no host.");
}

unsigned dtcyber_count_signs(struct span text)
{
    struct section section = {.rest = text};
    unsigned signs = 0;

    while (step(&section))
        signs += word_is(section.words.at[0], "[cyber]");
    return signs;
}
