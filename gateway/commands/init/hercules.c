/* Hercules' configuration file: symbols, includes, device lists and the statements with a port. */
#include "gateway/commands/init/hercules.h"

#include <ctype.h>
#include <stdio.h>

enum { NO_DEVICE = -1, CHANNEL_SETS = 4, STATEMENTS_MAX = 4 * HERCULES_DEVICES };

static const char BLANKS[] = " \t";

static void note_unset(struct hercules *hercules, struct span name)
{
    size_t len = strlen(hercules->unset);
    char word[64];

    snprintf(word, sizeof word, "%.*s", (int)name.len, (const char *)name.data);
    if (len + strlen(word) + 2 < sizeof hercules->unset &&
        survey_is_new(hercules->script.survey, hercules->unset, word))
        snprintf(hercules->unset + len, sizeof hercules->unset - len, "%s%s", len > 0 ? ", " : "",
                 word);
}

/* These have a value for each device of a statement. */
static bool append_device_symbol(struct span name, int device, struct buf *out)
{
    unsigned number = (unsigned)MAX_OF(device, 0);

    if (span_equal(name, span_of_text("CUU")))
        buf_printf(out, "%03X", number);
    else if (span_equal(name, span_of_text("cuu")))
        buf_printf(out, "%03x", number);
    else if (span_equal(name, span_of_text("CCUU")) || span_equal(name, span_of_text("DEVN")))
        buf_printf(out, "%04X", number);
    else if (span_equal(name, span_of_text("ccuu")) || span_equal(name, span_of_text("devn")))
        buf_printf(out, "%04x", number);
    else
        return false;
    return true;
}

/* NAME, NAME=DEFAULT or NAME:=DEFAULT. The last also stands in for an empty value. */
static void append_symbol(struct hercules *hercules, struct span reference, int device,
                          struct buf *out)
{
    struct span name = span_split_at(&reference, '=');
    bool has_default = span_split(&reference, 1).len > 0;
    bool not_empty = has_default && name.len > 0 && name.data[name.len - 1] == ':';

    name.len -= not_empty;
    if (append_device_symbol(name, device, out))
        return;
    const char *value = script_look_up(&hercules->script, name);

    if (value && (value[0] || !not_empty))
        buf_append_text(out, value);
    else if (has_default)
        buf_append(out, reference);
    else
        note_unset(hercules, name);
}

/* A comment ends the line before any symbol in it is looked up. */
static struct span without_comment(struct span line)
{
    uint8_t quote = 0;

    for (size_t i = 0; i < line.len; i++) {
        bool starts_word = !quote && (i == 0 || isspace(line.data[i - 1]));

        if (starts_word && line.data[i] == '#')
            return span_split(&line, i);
        if (starts_word && (line.data[i] == '"' || line.data[i] == '\''))
            quote = line.data[i];
        else if (line.data[i] == quote)
            quote = 0;
    }
    return line;
}

static void expand(struct hercules *hercules, struct span line, int device, struct words *words)
{
    char storage[LINE_SIZE];
    struct buf out = buf_over(storage, sizeof storage);

    for (line = without_comment(line); line.len > 0;) {
        buf_append(&out, span_split_at(&line, '$'));
        if (span_take_prefix(&line, span_of_text("$(")))
            append_symbol(hercules, span_split_at(&line, ')'), device, &out);
        else if (span_take_prefix(&line, span_of_text("${")))
            append_symbol(hercules, span_split_at(&line, '}'), device, &out);
        else if (line.len > 0)
            buf_append_u8(&out, '$');
        span_split(&line, 1);
    }
    words_split(words, buf_span(&out), BLANKS, "#");
    if (word_is(words->at[0], "attach")) /* the panel's command, which Hyperion takes here too */
        memmove((void *)words->at, (void *)(words->at + 1), words->count-- * sizeof *words->at);
}

/* NUMBER, FIRST-LAST or FIRST.COUNT */
static bool read_range(const char *item, unsigned *first, unsigned *last)
{
    size_t len = strcspn(item, "-.");
    char number[8];
    unsigned count = 1;

    snprintf(number, sizeof number, "%.*s", (int)len, item);
    if (len >= sizeof number || !word_number(number, 16, HERCULES_DEVICES - 1, first))
        return false;
    if (item[len] == '-')
        return word_number(item + len + 1, 16, HERCULES_DEVICES - 1, last) && *first <= *last;
    if (item[len] == '.' && !word_number(item + len + 1, 10, HERCULES_DEVICES - *first, &count))
        return false;
    *last = *first + count - 1;
    return count > 0;
}

/* [SET:]RANGE[,RANGE...] */
static bool read_list(const char *word, struct words *items, unsigned *set)
{
    bool has_set = word[0] >= '0' && word[0] < '0' + CHANNEL_SETS && word[1] == ':';
    unsigned first, last;

    *set = has_set ? (unsigned)(word[0] - '0') : 0;
    words_split(items, span_of_text(word + (has_set ? 2 : 0)), ",", "");
    for (size_t i = 0; i < items->count; i++)
        if (!read_range(items->at[i], &first, &last))
            return false;
    return items->count > 0;
}

/* Hercules refuses a second device of one number, and keeps the first. */
static void read_devices(struct hercules *hercules, struct span line, const char *list,
                         struct place place)
{
    struct words items, words;
    unsigned set, first = 0, last = 0;

    if (!read_list(list, &items, &set))
        return;
    for (size_t i = 0; i < items.count && read_range(items.at[i], &first, &last); i++) {
        for (unsigned device = first; device <= last && hercules->device_count++ < STATEMENTS_MAX;
             device++) {
            if (hercules->channel_sets[device] & 1U << set)
                continue;
            hercules->channel_sets[device] |= (uint8_t)(1U << set);
            expand(hercules, line, (int)device, &words);
            hercules_add_device(hercules, device, &words, place);
        }
    }
}

static void read_port(struct hercules *hercules, const char *text, struct place place,
                      const char *gives, const char *cure)
{
    struct port port;

    if (port_parse(&port, text, place))
        survey_port(hercules->script.survey, &port, gives, "%s", cure);
}

static void read_statement(struct hercules *hercules, const struct words *words, struct place place)
{
    static const char WEB[] = "Hercules' web console, which runs commands";
    const char *verb = words->at[0], *argument = words->at[1];

    if (word_is(verb, "DEFSYM")) {
        script_define(&hercules->script, argument, words->at[2]);
    } else if (word_is(verb, "CNSLPORT")) {
        hercules->has_console_port = port_parse(&hercules->console_port, argument, place);
        if (!hercules->has_console_port)
            survey_note(hercules->script.survey, place,
                        "CNSLPORT %s is not [HOST:]PORT, so %u is assumed.", argument,
                        hercules->console_port.endpoint.port);
    } else if (word_is(verb, "HTTPPORT")) {
        read_port(hercules, argument, place, WEB, "Comment out this line.");
    } else if (word_is(verb, "HTTP") && word_is(argument, "PORT")) {
        read_port(hercules, words->at[2], place, WEB, "Comment out the HTTP lines.");
    } else if (word_is(verb, "SHRDPORT")) {
        read_port(hercules, argument, place, "the disks",
                  "Comment out this line, or close the port with a firewall.");
    } else if (word_is(verb, "SYSGPORT")) {
        read_port(hercules, argument, place, "the system console",
                  "Put 127.0.0.1: before the port.");
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): survey_include() bounds the depth. */
static void read_file(struct hercules *hercules, struct place place, struct span text,
                      unsigned depth)
{
    struct words words;

    for (struct span line; place.file && take_line(&text, &line);) {
        place.line++;
        words_split(&words, line, BLANKS, "#*");
        if (words.count == 0)
            continue;
        expand(hercules, line, NO_DEVICE, &words);
        if (word_is(words.at[0], "INCLUDE")) {
            struct buf inner = buf_with_cap(SURVEY_TEXT_MAX);
            struct place start =
                script_include(&hercules->script, place, words.at[1], depth + 1, &inner);

            read_file(hercules, start, buf_span(&inner), depth + 1);
            buf_clear(&inner);
        } else if (words.count > 1) {
            read_statement(hercules, &words, place);
            read_devices(hercules, line, words.at[0], place);
        }
    }
}

void hercules_survey(struct survey *survey, const char *path, struct span text)
{
    struct hercules *hercules = survey_allocate(survey, sizeof *hercules);
    struct place place = {path, 0};

    if (!hercules)
        return;
    hercules->script = (struct emulator_script){.survey = survey, .path = path};
    port_parse(&hercules->console_port, "3270", place);
    read_file(hercules, place, text, 0);
    hercules_write_hosts(hercules);
    if (hercules->unset[0])
        survey_note(survey, place,
                    "if your start script sets a symbol, set it for init too. These were taken to "
                    "be empty: %s",
                    hercules->unset);
}

unsigned hercules_count_signs(struct span text)
{
    static const char *const STATEMENTS[] = {"CNSLPORT",  "DEFSYM",   "INCLUDE",  "MAINSIZE",
                                             "NUMCPU",    "ARCHMODE", "ARCHLVL",  "CPUMODEL",
                                             "CPUSERIAL", "HTTP",     "HTTPPORT", NULL};
    struct words words, items;
    unsigned signs = 0, set;

    for (struct span line; take_line(&text, &line);) {
        words_split(&words, line, BLANKS, "#*");
        const char *first = words.at[word_is(words.at[0], "attach")];

        /* SIMH's "d 1000 ..." would be device D. */
        signs +=
            word_is_among(first, STATEMENTS) ||
            (words.count > 1 && strpbrk(first, "0123456789") && read_list(first, &items, &set));
    }
    return signs;
}
