/*
 * ssh joins its arguments with blanks, so a line has been through one shell already. It is split as
 * a second would, without any expansion. But hosts have their own use for apostrophes, which the
 * user has just taken care to get past the first shell: a name and a text to type keep them.
 */
#include "gateway/viewers/command/parser.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define BLANKS " \t\r\n"

enum { TIMEOUT_SECONDS = 30, SUBMIT_SECONDS = 300, TIMEOUT_MAX = 24 * 60 * 60 };

const char INSTRUCTION_USAGE[] =
    "Commands for batch jobs:\n"
    "  ssh USER+HOST@GATEWAY submit [OPTION]... < DECK   run it, and print its listing\n"
    "  ssh USER+HOST@GATEWAY listings [--json]           what is in your tray\n"
    "  ssh USER+HOST@GATEWAY listing ID [--pdf | --delete]\n"
    "\n"
    "For submit:\n"
    "  --pdf               the listing on green-bar paper\n"
    "  --no-wait           end once the deck is read; the listing goes to your tray\n"
    "  --timeout SECONDS   how long to wait for the reader and the listing; the default is 300\n"
    "  --charset NAME, --upper   as for put\n"
    "\n"
    "Commands for your own live session with a 3270 host:\n"
    "  ssh USER+HOST@GATEWAY get [OPTION]... NAME > FILE\n"
    "  ssh USER+HOST@GATEWAY put [OPTION]... NAME < FILE\n"
    "  ssh USER+HOST@GATEWAY type [OPTION]... TEXT   type it, press Enter, print the next screen\n"
    "  ssh USER+HOST@GATEWAY screen [OPTION]...      print the screen\n"
    "\n"
    "For get and put, which run IND$FILE at the host's prompt:\n"
    "  --binary            bytes unchanged\n"
    "  --charset NAME      of the local text: utf8 (default), koi8r, cp866, mik, or iconv's name\n"
    "  --upper             turn letters into capitals\n"
    "  --keep-blanks       get: keep the blanks at line ends; put: keep those, and tabs\n"
    "  --system tso|vm|cics   the default is tso\n"
    "  --recfm f|v|u, --lrecl N, --blksize N   how the host stores the file\n"
    "For type and screen:\n"
    "  --until TEXT        wait until the screen holds it\n"
    "For all four:\n"
    "  --timeout SECONDS   how long the host may keep us waiting; the default is 30\n"
    "\n"
    "Exit status: 0 done, 1 failed, 2 bad usage.\n";

struct parser {
    struct instruction *instruction;
    const char *rest;
    char word[INSTRUCTION_LINE_MAX];
    bool in_apostrophes; /* the word was all inside one pair */
};

static bool fail(struct parser *parser, const char *format, ...) PRINTF_LIKE(2, 3);

static bool fail(struct parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!parser->instruction->error[0])
        vsnprintf(parser->instruction->error, sizeof parser->instruction->error, format, arguments);
    va_end(arguments);
    return false;
}

/* Copies the word at `at`. Returns what follows it, or NULL if a quote is left open. */
static const char *unquote(const char *at, char *word)
{
    char quote = '\0';

    for (; *at && (quote || !strchr(BLANKS, *at)); at++) {
        bool escapes =
            *at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\$`", at[1])));

        if (escapes)
            *word++ = *++at;
        else if (*at == quote)
            quote = '\0';
        else if (!quote && (*at == '\'' || *at == '"'))
            quote = *at;
        else
            *word++ = *at;
    }
    *word = '\0';
    return quote ? NULL : at + strspn(at, BLANKS);
}

/* False at the end of the line, too. */
static bool take_word(struct parser *parser)
{
    const char *start = parser->rest, *end = unquote(start, parser->word);

    if (!end)
        return fail(parser, "A quote is not closed.");
    parser->rest = end;
    parser->in_apostrophes = *start == '\'' && !strchr(parser->word, '\'');
    return *start != '\0';
}

static bool read_number(struct parser *parser, const char *option, const char *value, unsigned most,
                        unsigned *number)
{
    unsigned long found = strtoul(value, NULL, 10);

    if (value[strspn(value, "0123456789")] || found < 1 || found > most)
        return fail(parser, "%s takes a number from 1 to %u.", option, most);
    *number = (unsigned)found;
    return true;
}

static bool read_charset(struct parser *parser, const char *value)
{
    static const char *const ALIASES[][2] = {
        {"utf8", "UTF-8"}, {"koi8r", "KOI8-R"}, {"koi8", "KOI8-R"}, {"alt", "CP866"}};
    char *charset = parser->instruction->lines.charset;
    struct text_decoder trial;

    for (size_t i = 0; i < COUNT_OF(ALIASES); i++)
        if (strcasecmp(value, ALIASES[i][0]) == 0)
            value = ALIASES[i][1];
    /* After a slash, iconv takes options that would replace characters. */
    if (!*value || strlen(value) >= LINES_CHARSET_SIZE || strchr(value, '/') ||
        !text_open(&trial, value))
        return fail(parser, "The charset \"%.40s\" is unknown. Try utf8, koi8r, cp866 or mik.",
                    value);
    text_close(&trial);
    snprintf(charset, LINES_CHARSET_SIZE, "%.*s", LINES_CHARSET_SIZE - 1, value);
    return true;
}

static bool read_recfm(struct parser *parser, const char *value)
{
    static const char *const FORMATS[] = {"F",  "FB",       "FIXED", "V",
                                          "VB", "VARIABLE", "U",     "UNDEFINED"};

    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        if (strcasecmp(value, FORMATS[i]) == 0) {
            parser->instruction->file.recfm = FORMATS[i][0];
            return true;
        }
    }
    return fail(parser, "--recfm takes f, v or u.");
}

static bool read_system(struct parser *parser, const char *value)
{
    static const char *const SYSTEMS[] = {
        [INDFILE_TSO] = "tso", [INDFILE_VM] = "vm", [INDFILE_CICS] = "cics"};

    for (unsigned system = 0; system < COUNT_OF(SYSTEMS); system++) {
        if (strcasecmp(value, SYSTEMS[system]) == 0) {
            parser->instruction->file.system = system;
            return true;
        }
    }
    return fail(parser, "--system takes tso, vm or cics.");
}

/* Sets of verbs. */
enum {
    TRANSFERS = 1 << INSTRUCTION_GET | 1 << INSTRUCTION_PUT,
    SCREENS = 1 << INSTRUCTION_SCREEN | 1 << INSTRUCTION_TYPE,
    SUBMIT = 1 << INSTRUCTION_SUBMIT,
    LISTINGS = 1 << INSTRUCTION_LISTINGS,
    LISTING = 1 << INSTRUCTION_LISTING,
};

/* Those from CHARSET on take a value. */
enum option {
    BINARY,
    UPPER,
    KEEP_BLANKS,
    PDF,
    NO_WAIT,
    JSON,
    DELETE,
    CHARSET,
    SYSTEM,
    RECFM,
    LRECL,
    BLKSIZE,
    TIMEOUT,
    UNTIL,
};

static const struct {
    const char *name;
    unsigned verbs;
} OPTIONS[] = {
    [BINARY] = {"--binary", TRANSFERS},
    [UPPER] = {"--upper", TRANSFERS | SUBMIT},
    [KEEP_BLANKS] = {"--keep-blanks", TRANSFERS},
    [PDF] = {"--pdf", SUBMIT | LISTING},
    [NO_WAIT] = {"--no-wait", SUBMIT},
    [JSON] = {"--json", LISTINGS},
    [DELETE] = {"--delete", LISTING},
    [CHARSET] = {"--charset", TRANSFERS | SUBMIT},
    [SYSTEM] = {"--system", TRANSFERS},
    [RECFM] = {"--recfm", TRANSFERS},
    [LRECL] = {"--lrecl", TRANSFERS},
    [BLKSIZE] = {"--blksize", TRANSFERS},
    [TIMEOUT] = {"--timeout", TRANSFERS | SCREENS | SUBMIT},
    [UNTIL] = {"--until", SCREENS},
};

static void set_flag(struct instruction *instruction, enum option option)
{
    instruction->file.binary |= option == BINARY;
    instruction->lines.upper |= option == UPPER;
    instruction->lines.keep_blanks |= option == KEEP_BLANKS;
    instruction->pdf |= option == PDF;
    instruction->no_wait |= option == NO_WAIT;
    instruction->json |= option == JSON;
    instruction->delete |= option == DELETE;
}

static bool read_value(struct parser *parser, enum option option, const char *value)
{
    struct instruction *instruction = parser->instruction;

    switch (option) {
    case CHARSET:
        return read_charset(parser, value);
    case SYSTEM:
        return read_system(parser, value);
    case RECFM:
        return read_recfm(parser, value);
    case LRECL:
    case BLKSIZE:
        return read_number(parser, OPTIONS[option].name, value, INDFILE_LRECL_MAX,
                           option == LRECL ? &instruction->file.lrecl : &instruction->file.blksize);
    case TIMEOUT:
        return read_number(parser, OPTIONS[option].name, value, TIMEOUT_MAX,
                           &instruction->timeout_seconds);
    default:
        return snprintf(instruction->until, sizeof instruction->until, "%s", value) <
                   INSTRUCTION_UNTIL_SIZE ||
               fail(parser, "The text of --until is too long.");
    }
}

/* The word at hand is --NAME or --NAME=VALUE. */
static bool read_option(struct parser *parser)
{
    char *equals = strchr(parser->word, '=');
    unsigned option = 0;

    if (equals)
        *equals = '\0';
    while (option < COUNT_OF(OPTIONS) && strcmp(parser->word, OPTIONS[option].name) != 0)
        option++;
    if (option == COUNT_OF(OPTIONS) || !(OPTIONS[option].verbs & 1U << parser->instruction->verb))
        return fail(parser, "This command has no option %.40s.", parser->word);
    if (option >= CHARSET && !equals && !take_word(parser))
        return fail(parser, "%s needs a value.", OPTIONS[option].name);
    if (option >= CHARSET)
        return read_value(parser, option, equals ? equals + 1 : parser->word);
    set_flag(parser->instruction, option);
    return !equals || fail(parser, "%s takes no value.", OPTIONS[option].name);
}

/* Takes options up to the next operand. False on a fault, after `--help`, and at the end. */
static bool skip_to_operand(struct parser *parser)
{
    while (strncmp(parser->rest, "--", 2) == 0 && take_word(parser)) {
        if (strcmp(parser->word, "--") == 0)
            break;
        if (strcmp(parser->word, "--help") == 0)
            parser->instruction->verb = INSTRUCTION_HELP;
        if (parser->instruction->verb == INSTRUCTION_HELP || !read_option(parser))
            return false;
    }
    return *parser->rest && !parser->instruction->error[0];
}

/* The rest of the line as it stands, unless all of it is one quoted word. */
static void read_text(struct parser *parser)
{
    char *text = parser->instruction->text;
    const char *end = unquote(parser->rest, text);

    if (!end || *end || !strchr("'\"", *parser->rest))
        snprintf(text, INSTRUCTION_LINE_MAX, "%s", parser->rest);
}

static void check_transfer(struct parser *parser)
{
    const struct indfile *file = &parser->instruction->file;
    const struct lines_options *lines = &parser->instruction->lines;

    if (file->binary && (lines->charset[0] || lines->upper || lines->keep_blanks))
        fail(parser, "--charset, --upper and --keep-blanks are for text, and not for --binary.");
    if (file->system == INDFILE_VM && (file->blksize || file->recfm == 'U'))
        fail(parser, "--blksize and --recfm u are for tso, and not for vm.");
    if (file->system == INDFILE_CICS && (file->recfm || file->lrecl || file->blksize))
        fail(parser, "CICS has no record formats: leave out --recfm, --lrecl and --blksize.");
}

static void read_transfer(struct parser *parser)
{
    struct instruction *instruction = parser->instruction;
    char name[2 * INDFILE_NAME_SIZE] = "";
    struct buf words = buf_over(name, sizeof name - 2);
    bool qualified = false;

    while (skip_to_operand(parser) && take_word(parser)) {
        qualified = parser->in_apostrophes;
        buf_printf(&words, "%s%s", name[0] ? " " : "", parser->word);
    }
    if (instruction->verb == INSTRUCTION_HELP)
        return;
    check_transfer(parser);
    instruction->file.sending = instruction->verb == INSTRUCTION_PUT;
    snprintf(parser->word, sizeof parser->word,
             qualified && instruction->file.system == INDFILE_TSO ? "'%s'" : "%s", name);
    if (!buf_failed(&words) && indfile_set_name(&instruction->file, parser->word))
        return;
    if (instruction->file.system == INDFILE_VM)
        fail(parser, "Expected the name of one CMS file, such as PROFILE EXEC A.");
    else if (instruction->file.system == INDFILE_CICS)
        fail(parser, "Expected the name of one CICS queue: 1 to 8 letters, digits and @#$-_.");
    else
        fail(parser, "Expected the name of one data set, such as WORK.CNTL or "
                     "'SYS1.MACLIB(OPEN)'. A CMS file needs --system vm.");
}

static void read_listing(struct parser *parser)
{
    struct instruction *instruction = parser->instruction;
    unsigned operands = 0;

    for (; skip_to_operand(parser) && take_word(parser); operands++)
        if (!parser->word[strspn(parser->word, "0123456789")])
            instruction->listing = strtoull(parser->word, NULL, 10);
    if (instruction->verb == INSTRUCTION_HELP)
        return;
    if (operands != 1 || instruction->listing == 0)
        fail(parser, "Expected the id of one listing, as `listings` shows it.");
    if (instruction->pdf && instruction->delete)
        fail(parser, "Expected --pdf or --delete, and not both.");
}

static void read_submit(struct parser *parser)
{
    struct instruction *instruction = parser->instruction;

    instruction->timeout_seconds = SUBMIT_SECONDS;
    if (skip_to_operand(parser))
        fail(parser,
             "submit takes only options, and reads the deck from its input: submit < FILE.");
    if (instruction->pdf && instruction->no_wait)
        fail(parser, "With --no-wait there is no listing for --pdf.");
}

static const char *const VERBS[] = {"help", "screen", "type",     "get",
                                    "put",  "submit", "listings", "listing"};

const char *instruction_verb_name(enum instruction_verb verb)
{
    return VERBS[verb];
}

static bool read_verb(struct parser *parser)
{
    if (!take_word(parser) || strcmp(parser->word, "--help") == 0)
        return false;
    for (unsigned verb = 0; verb < COUNT_OF(VERBS); verb++)
        if (strcasecmp(parser->word, VERBS[verb]) == 0)
            return (parser->instruction->verb = verb) != INSTRUCTION_HELP;
    return fail(parser,
                "There is no shell here, and no command \"%.40s\". "
                "There are get, put, type and screen; and submit, listings and listing.",
                parser->word);
}

bool instruction_parse(struct instruction *instruction, const char *line)
{
    struct parser parser = {.instruction = instruction, .rest = line + strspn(line, BLANKS)};

    *instruction = (struct instruction){.timeout_seconds = TIMEOUT_SECONDS};
    if (strlen(line) >= INSTRUCTION_LINE_MAX)
        return fail(&parser, "The command is longer than %d bytes.", INSTRUCTION_LINE_MAX - 1);
    if (!read_verb(&parser))
        return !instruction->error[0];
    if (instruction->verb == INSTRUCTION_GET || instruction->verb == INSTRUCTION_PUT)
        read_transfer(&parser);
    else if (instruction->verb == INSTRUCTION_SUBMIT)
        read_submit(&parser);
    else if (instruction->verb == INSTRUCTION_LISTING)
        read_listing(&parser);
    else if (skip_to_operand(&parser) && instruction->verb != INSTRUCTION_TYPE)
        fail(&parser, "%s takes only options.", VERBS[instruction->verb]);
    else if (instruction->verb == INSTRUCTION_TYPE)
        read_text(&parser);
    return !instruction->error[0];
}
