#include "gateway/commands/tape/tape.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/commands/command.h"
#include "gateway/commands/tape/report.h"
#include "gateway/config/spelling.h"
#include "protocols/base/text.h"
#include "protocols/base/utf8.h"
#include "protocols/tape/image.h"
#include "protocols/tape/label.h"

static const char NAME[] = "tape";

static const struct option OPTIONS[] = {
    {"blocks", no_argument, NULL, 'B'},
    {"text", no_argument, NULL, 't'},
    {"lrecl", required_argument, NULL, 'l'},
    {"blksize", required_argument, NULL, 'b'},
    {"codepage", required_argument, NULL, 'c'},
    {"encoding", required_argument, NULL, 'e'},
    {"name", required_argument, NULL, 'n'},
    {"force", no_argument, NULL, 'f'},
    {0},
};

static const struct action {
    const char *name, *operands;
    const char *options; /* the letters, in OPTIONS, of those that it takes */
    bool has_number, has_path;
    bool (*run)(const struct tape_options *options);
} ACTIONS[] = {
    {"list", "IMAGE", "Bc", false, false, tape_list},
    {"put", "IMAGE FILE", "tlbcen", false, true, tape_put},
    {"get", "IMAGE N", "tlc", true, false, tape_get},
    {"dump", "IMAGE DIR", "cn", false, true, tape_dump},
    {"restore", "IMAGE N DIR", "", true, true, tape_restore},
    {"convert", "IN OUT", "f", false, true, tape_convert},
};

static enum exit_status read_number(const char *what, const char *text, unsigned most,
                                    unsigned *number)
{
    char *end;
    unsigned long found = strtoul(text, &end, 10);

    if (*end || text[0] == '-' || found < 1 || found > most)
        return command_misused(NAME, "%s is '%s', not a number from 1 to %u", what, text, most);
    *number = (unsigned)found;
    return EXIT_DONE;
}

static enum exit_status read_encoding(struct tape_options *options, const char *encoding)
{
    struct text_decoder decoder;

    if (!text_open(&decoder, encoding))
        return command_misused(NAME, "unknown encoding '%s'; 'iconv -l' lists them", encoding);
    text_close(&decoder);
    options->encoding = encoding;
    return EXIT_DONE;
}

static bool is_name(const char *name, const struct codepage *page)
{
    struct span rest = span_of_text(name);
    size_t len = 0;

    for (uint32_t code; utf8_take(&rest, &code); len++)
        if (!tape_is_name_character(code, page))
            return false;
    return len > 0 && len <= LABEL_NAME_MAX;
}

static enum exit_status read_codepage(struct tape_options *options, const char *name)
{
    options->has_page = true;
    if (codepage_load_ebcdic(&options->page, name) ||
        (codepage_load(&options->page, name) && options->page.unicode['\n'] == '\n'))
        return EXIT_DONE;
    return command_misused(NAME, "unknown code page '%s'; try 037, 500, 1047 or dkoi", name);
}

static enum exit_status read_option(struct tape_options *options, int letter, const char *value)
{
    options->blocks |= letter == 'B';
    options->text |= letter == 't';
    options->force |= letter == 'f';
    if (letter == 'l')
        return read_number("--lrecl", value, IMAGE_BLOCK_MAX, &options->lrecl);
    if (letter == 'b')
        return read_number("--blksize", value, IMAGE_BLOCK_MAX, &options->blksize);
    if (letter == 'e')
        return read_encoding(options, value);
    if (letter == 'n')
        options->name = value;
    return letter == 'c' ? read_codepage(options, value) : EXIT_DONE;
}

static enum exit_status check_options(const struct tape_options *options,
                                      const struct action *action)
{
    const char *images[] = {options->image,
                            action->run == tape_convert ? options->path : options->image};
    unsigned lrecl = options->lrecl == 0 && options->text ? TAPE_LRECL : options->lrecl;
    enum image_format format;

    for (size_t i = 0; i < COUNT_OF(images); i++)
        if (!image_format_of(images[i], &format))
            return command_misused(NAME, "%s: the name of an image must end in " IMAGE_ENDINGS,
                                   images[i]);
    if (lrecl > 0 && options->blksize % lrecl != 0)
        return command_misused(NAME, "--blksize %u is not a multiple of the record length, %u",
                               options->blksize, lrecl);
    if (options->name && !is_name(options->name, &options->page))
        return command_misused(NAME, "--name is '%s', not 1 to 17 letters, digits and .@#$",
                               options->name);
    if (action->has_path && !codepage_is_ebcdic(&options->page))
        return command_misused(NAME, "%s writes only in EBCDIC code pages", action->name);
    if (options->encoding && !options->text)
        return command_misused(NAME, "--encoding goes with --text");
    if (action->run == tape_get && options->lrecl > 0 && !options->text)
        return command_misused(NAME, "--lrecl goes with --text");
    return EXIT_DONE;
}

/* `words` are those after the action's name. */
static enum exit_status read_operands(struct tape_options *options, const struct action *action,
                                      int count, char **words)
{
    if (count != 1 + action->has_number + action->has_path)
        return command_misused(NAME, "expected %s %s", action->name, action->operands);
    options->image = words[0];
    options->path = words[count - 1];
    if (action->has_number && read_number("N", words[1], INT_MAX, &options->file) != EXIT_DONE)
        return EXIT_USAGE;
    return check_options(options, action);
}

static const struct action *find_action(const char *word)
{
    struct spelling spelling = {.typed = word};

    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++) {
        if (strcmp(word, ACTIONS[i].name) == 0)
            return &ACTIONS[i];
        spelling_offer(&spelling, ACTIONS[i].name);
    }
    if (spelling.nearest)
        command_misused(NAME, "unknown action '%s'; did you mean '%s'?", word, spelling.nearest);
    else
        command_misused(NAME, "expected list, put, get, dump, restore or convert");
    return NULL;
}

static enum exit_status run(int argc, char **argv)
{
    const struct action *action = find_action(argc > 1 ? argv[1] : "");
    struct tape_options options = {0};

    if (!action || read_codepage(&options, "037") != EXIT_DONE)
        return EXIT_USAGE;
    options.has_page = false;
    for (int letter, index; (letter = getopt_long(argc, argv, ":", OPTIONS, &index)) != -1;) {
        if (letter == '?' || letter == ':')
            return command_bad_option(argv, letter);
        if (!strchr(action->options, letter))
            return command_misused(NAME, "%s has no --%s", action->name, OPTIONS[index].name);
        if (read_option(&options, letter, optarg) != EXIT_DONE)
            return EXIT_USAGE;
    }
    if (read_operands(&options, action, argc - optind - 1, argv + optind + 1) != EXIT_DONE)
        return EXIT_USAGE;

    bool done = action->run(&options);
    if (fflush(stdout) != 0 || ferror(stdout))
        done = report("cannot write the output: %s", strerror(errno));
    return done ? EXIT_DONE : EXIT_FAILED;
}

const struct command tape_command = {
    .name = NAME,
    .summary = "List, read, write and convert tape images",
    .help =
        "Usage: termgate tape list IMAGE [--blocks]\n"
        "       termgate tape put IMAGE FILE [--text] [--lrecl N] [--blksize N] [--name NAME]\n"
        "       termgate tape get IMAGE N [--text] [--lrecl N]\n"
        "       termgate tape dump IMAGE DIR [--name NAME]\n"
        "       termgate tape restore IMAGE N DIR\n"
        "       termgate tape convert IN OUT [--force]\n\n"
        "An image is .aws or .het (Hercules), or .tap (SIMH, DtCyber). 'put' appends FILE, or\n"
        "standard input for -, and 'dump' appends a folder as a tar archive. Both make a missing\n"
        "image, and write labels on a tape that has them. 'get' writes to standard output.\n"
        "N counts files as 'list' does. A write that fails leaves the image as it was.\n\n"
        "  --blocks      show each block, with its CRC and LRC in octal\n"
        "  --text        lines here are records on the tape\n"
        "  --lrecl N     the length of a record; for text 80, or what the labels say\n"
        "  --blksize N   the length of a block, up to 65535; 8000, cut to whole records\n"
        "  --codepage P  the tape's code page, such as 500, 1047 or dkoi; 037. To read an\n"
        "                ASCII tape, also ASCII or such as KOI8-R; ASCII labels mean ASCII\n"
        "  --encoding E  that of FILE, if it is neither UTF-8 nor UTF-16, such as CP1251\n"
        "  --name NAME   the data set's name in the labels; made from FILE or DIR\n"
        "  --force       replace OUT\n",
    .run = run,
};
