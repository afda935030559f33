/* The device statements of Hercules that give a terminal, a reader, a printer or an open port. */
#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>

#include "gateway/commands/init/hercules.h"

enum { ARGUMENTS = 2, GROUP_MAX = 8 };

static bool is_group(const char *word)
{
    size_t len = 0;

    while (isalnum((unsigned char)word[len]) || (word[len] && strchr("@#$-_", word[len])))
        len++;
    return isalpha((unsigned char)word[0]) && word[len] == '\0' && len <= GROUP_MAX;
}

/* Whether ADDRESS [MASK] lets in a gateway on this machine. */
static bool admits_gateway(const struct hercules *hercules, const char *address, const char *mask)
{
    struct in_addr wanted, bits = {INADDR_NONE}, ours = {htonl(INADDR_LOOPBACK)};

    if (inet_pton(AF_INET, address, &wanted) != 1)
        return true;
    inet_pton(AF_INET, mask, &bits);
    inet_pton(AF_INET, hercules->console_port.endpoint.host, &ours);
    return ((wanted.s_addr ^ ours.s_addr) & bits.s_addr) == 0;
}

static void add_group(struct hercules *hercules, const char *group)
{
    struct survey *survey = hercules->script.survey;

    if (hercules->group_count < HERCULES_LIST_MAX &&
        survey_is_new(survey, (const void *)hercules->groups, group))
        hercules->groups[hercules->group_count++] = survey_keep(survey, group);
}

static void add_printer(struct hercules *hercules, struct hercules_printer printer,
                        struct place place)
{
    if (hercules->printer_count < HERCULES_LIST_MAX)
        hercules->printers[hercules->printer_count++] = printer;
    else if (survey_is_new(hercules->script.survey, hercules, "printers"))
        survey_note(hercules->script.survey, place, "the printers after the first %d are left out.",
                    HERCULES_LIST_MAX);
}

/* [NOPROMPT] [GROUP|*] [ADDRESS [MASK]] */
static void add_terminal(struct hercules *hercules, unsigned device, enum terminal_kind kind,
                         const struct words *words, struct place place)
{
    const char *const *next = words->at + ARGUMENTS + word_is(words->at[ARGUMENTS], "NOPROMPT");
    const char *group = is_group(*next) ? *next : NULL;

    next += group || word_is(*next, "*");
    if (hercules->terminals[device] != NO_TERMINAL)
        return;
    if (!admits_gateway(hercules, next[0], next[1])) {
        survey_note(hercules->script.survey, place,
                    "device %04X is only for clients at %s, so it is left out.", device, next[0]);
        return;
    }
    hercules->terminals[device] = (uint8_t)(kind == POOL_DISPLAY && group ? OTHER_DISPLAY : kind);
    if (kind == POOL_DISPLAY && group)
        add_group(hercules, group);
    if (kind == TERMINAL_PRINTER)
        add_printer(hercules, (struct hercules_printer){.device = device}, place);
}

static bool read_socket(struct hercules *hercules, unsigned device, const struct words *words,
                        struct port *port, const char *gives)
{
    struct survey *survey = hercules->script.survey;

    if (!port_parse(port, words->at[ARGUMENTS], port->place)) {
        survey_note(survey, port->place, "device %04X has no TCP port, so it is left out.", device);
        return false;
    }
    survey_port(survey, port, gives, "Write 127.0.0.1:%u in place of %s.", port->endpoint.port,
                words->at[ARGUMENTS]);
    return true;
}

static void add_reader(struct hercules *hercules, unsigned device, const struct words *words,
                       struct place place)
{
    struct survey *survey = hercules->script.survey;
    struct port port = {.place = place};

    if (!words_find(words, ARGUMENTS, "sockdev")) {
        if (!hercules->file_reader.file)
            hercules->file_reader = place;
    } else if (read_socket(hercules, device, words, &port, "the card reader, which runs jobs")) {
        if (words_find(words, ARGUMENTS, "ebcdic"))
            survey_note(
                survey, place,
                "reader %04X takes EBCDIC, so it is left out. With ascii, it could take decks.",
                device);
        else if (hercules->reader.endpoint.port != 0)
            survey_note(survey, place, "a host has one reader, so %04X is left out.", device);
        else
            hercules->reader = port;
    }
}

static void add_line_printer(struct hercules *hercules, unsigned device, const struct words *words,
                             struct place place)
{
    struct hercules_printer printer = {.device = device, .port.place = place};
    const char *file = words->at[ARGUMENTS];

    if (words_find(words, ARGUMENTS, "sockdev")) {
        if (read_socket(hercules, device, words, &printer.port, "what is printed"))
            add_printer(hercules, printer, place);
    } else if (file[0] == '|') {
        survey_note(hercules->script.survey, place,
                    "printer %04X prints into a program, so it is left out.", device);
    } else if (file[0] && !word_is(file, "*") && strncmp(file, "/dev/", strlen("/dev/")) != 0) {
        printer.file = hercules->printer_count < HERCULES_LIST_MAX
                           ? survey_keep(hercules->script.survey, file)
                           : "";
        add_printer(hercules, printer, place);
    }
}

static const char *find_value(const struct words *words, const char *key)
{
    for (size_t i = ARGUMENTS; i < words->count; i++)
        if (word_value(words->at[i], key))
            return word_value(words->at[i], key);
    return NULL;
}

/* The gateway serves none of these, but they listen all the same. */
static void add_other(struct hercules *hercules, unsigned device, const struct words *words,
                      struct place place)
{
    static const char *const ADAPTERS[] = {"CTCT", "CTCE", NULL};
    const char *number = find_value(words, "lport"), *host = find_value(words, "lhost");
    const char *dial = find_value(words, "dial");
    bool is_adapter = word_is_among(words->at[1], ADAPTERS);
    struct port port = {.place = place};
    char text[LINE_SIZE];

    if (words_find(words, ARGUMENTS, "sockdev"))
        read_socket(hercules, device, words, &port, "this device");
    if (is_adapter)
        number = words->at[ARGUMENTS];
    if (!number || (dial && word_is(dial, "OUT")))
        return;
    snprintf(text, sizeof text, "%s:%s", host ? host : "", number);
    if (port_parse(&port, text, place))
        survey_port(hercules->script.survey, &port,
                    is_adapter ? "a link to the channel" : "a communication line",
                    is_adapter
                        ? "Comment out this line, or close the port with a firewall."
                        : "Give this line lhost=127.0.0.1, or close the port with a firewall.");
}

void hercules_add_device(struct hercules *hercules, unsigned device, const struct words *words,
                         struct place place)
{
    static const char *const DISPLAYS[] = {"3270", "3277", "3278", "3279", NULL};
    static const char *const CONSOLES[] = {"3215", "1052", NULL};
    static const char *const READERS[] = {"3505", "2501", "1442", "2540R", NULL};
    static const char *const PRINTERS[] = {"1403", "3211", "3203", NULL};
    const char *type = words->at[1];

    if (word_is_among(type, DISPLAYS))
        add_terminal(hercules, device, POOL_DISPLAY, words, place);
    else if (word_is_among(type, CONSOLES))
        add_terminal(hercules, device, LINE_CONSOLE, words, place);
    else if (word_is(type, "3287"))
        add_terminal(hercules, device, TERMINAL_PRINTER, words, place);
    else if (word_is_among(type, READERS))
        add_reader(hercules, device, words, place);
    else if (word_is_among(type, PRINTERS))
        add_line_printer(hercules, device, words, place);
    else
        add_other(hercules, device, words, place);
}
