#include "protocols/es7922/transfer/indfile.h"

#include <stdio.h>

#include "protocols/es7922/codes.h"

#define ALPHANUMERIC "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

enum { PART_MAX = 8, DATA_SET_MAX = 44, DESCRIPTOR_SIZE = 4, FIXED_LRECL = 80 };
enum { ASCII_OF_E1 = 0x9F };

/* Takes 1 to 8 of `signs`. */
static bool take_part(const char **name, const char *signs)
{
    size_t len = strspn(*name, signs);

    *name += len;
    return len >= 1 && len <= PART_MAX;
}

static bool take_sign(const char **name, char sign)
{
    bool found = **name == sign;

    *name += found;
    return found;
}

/* A.B.C or A.B(MEMBER) or A.B(+1), bare or in apostrophes. */
static bool is_tso_name(const char *name)
{
    bool quoted = take_sign(&name, '\'');
    const char *start = name;

    do {
        if (!take_part(&name, ALPHANUMERIC "@#$-"))
            return false;
    } while (take_sign(&name, '.'));
    if (name - start > DATA_SET_MAX)
        return false;
    if (take_sign(&name, '(') && !(take_part(&name, ALPHANUMERIC "@#$+-") && take_sign(&name, ')')))
        return false;
    return (!quoted || take_sign(&name, '\'')) && *name == '\0';
}

/* Name, type and perhaps mode. # and @ are left out, since CP edits the line by them. */
static bool is_cms_name(const char *name)
{
    unsigned parts = 0;

    do {
        if (!take_part(&name, ++parts < 3 ? ALPHANUMERIC "$+-:_" : ALPHANUMERIC "*"))
            return false;
    } while (take_sign(&name, ' ') || take_sign(&name, '.'));
    return *name == '\0' && (parts == 2 || parts == 3);
}

static bool is_cics_name(const char *name)
{
    return take_part(&name, ALPHANUMERIC "@#$-_.") && *name == '\0';
}

bool indfile_set_name(struct indfile *file, const char *name)
{
    static bool (*const IS_NAME[])(const char *) = {
        [INDFILE_TSO] = is_tso_name, [INDFILE_VM] = is_cms_name, [INDFILE_CICS] = is_cics_name};

    if (!IS_NAME[file->system](name))
        return false;
    snprintf(file->name, sizeof file->name, "%s", name);
    for (char *dot = file->name; file->system == INDFILE_VM && (dot = strchr(dot, '.'));)
        *dot = ' ';
    return true;
}

static unsigned record_length(const struct indfile *file)
{
    return file->lrecl == 0 && file->recfm == 'F' ? FIXED_LRECL : file->lrecl;
}

unsigned indfile_line_max(const struct indfile *file)
{
    unsigned length = record_length(file);

    if (file->recfm == 'U')
        return file->blksize;
    return file->recfm == 'V' && file->system == INDFILE_TSO && length > DESCRIPTOR_SIZE
               ? length - DESCRIPTOR_SIZE
               : length;
}

static void append_options(const struct indfile *file, struct buf *text)
{
    bool tso = file->system == INDFILE_TSO;

    /* CICS alone takes a file for text unless it is told otherwise. */
    if (!file->binary)
        buf_append_text(text, " ASCII CRLF");
    else if (file->system == INDFILE_CICS)
        buf_append_text(text, " BINARY NOCRLF");
    if (!file->sending || file->system == INDFILE_CICS)
        return;
    if (file->recfm)
        buf_printf(text, tso ? " RECFM(%c)" : " RECFM %c", file->recfm);
    if (record_length(file))
        buf_printf(text, tso ? " LRECL(%u)" : " LRECL %u", record_length(file));
    if (file->blksize && tso)
        buf_printf(text, " BLKSIZE(%u)", file->blksize);
}

void indfile_append_command(const struct indfile *file, struct buf *out)
{
    char storage[INDFILE_COMMAND_MAX];
    struct buf text = buf_over(storage, sizeof storage);
    bool parenthesis = file->system != INDFILE_TSO; /* stands before the options */

    buf_printf(&text, "IND$FILE %s %s%s", file->sending ? "PUT" : "GET", file->name,
               parenthesis ? " " : "");
    size_t options_at = buf_len(&text);
    append_options(file, &text);
    if (parenthesis && buf_len(&text) > options_at)
        storage[options_at] = '(';
    else if (parenthesis)
        buf_truncate(&text, options_at - 1);
    for (size_t i = 0; i < buf_len(&text); i++)
        buf_append_u8(out, indfile_ebcdic(storage[i]));
}

uint8_t indfile_ebcdic(char ascii)
{
    static const struct {
        uint8_t first;
        const char *characters;
    } RUNS[] = {
        {0x40, " "},          {0x4A, "[.<(+]&"},    {0x5A, "!$*);^-/"},  {0x6A, "|,%_>?"},
        {0x79, "`:#@'=\""},   {0x81, "abcdefghi"},  {0x91, "jklmnopqr"}, {0xA1, "~stuvwxyz"},
        {0xC0, "{ABCDEFGHI"}, {0xD0, "}JKLMNOPQR"}, {0xE0, "\\"},        {0xE2, "STUVWXYZ"},
        {0xF0, "0123456789"},
    };

    for (size_t i = 0; i < COUNT_OF(RUNS); i++) {
        const char *found = strchr(RUNS[i].characters, ascii);

        if (found)
            return (uint8_t)(RUNS[i].first + (found - RUNS[i].characters));
    }
    return EBCDIC_SUB;
}

static void pair(struct indfile_table *table, unsigned ascii, unsigned ebcdic)
{
    table->ebcdic[ascii] = (uint8_t)ebcdic;
    table->ascii[ebcdic] = (uint8_t)ascii;
}

/* The graphics that ASCII lacks follow it in their own order. */
void indfile_table_init(struct indfile_table *table)
{
    unsigned next = ASCII_OF_E1 + 1;

    *table = (struct indfile_table){0};
    for (unsigned ascii = ' '; ascii <= '~'; ascii++)
        pair(table, ascii, indfile_ebcdic((char)ascii));
    pair(table, ASCII_OF_E1, 0xE1);
    for (unsigned ebcdic = EBCDIC_BLANK; ebcdic <= EBCDIC_EO; ebcdic++)
        if (table->ascii[ebcdic] == 0)
            pair(table, next++, ebcdic);
}
