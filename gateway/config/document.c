#include "gateway/config/document.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/config/token.h"
#include "protocols/base/text.h"

enum { MEGABYTE = 1024 * 1024, STRICT_MAX = 8 * DOCUMENT_MAX };

/* Returns how many line ends the blank held. */
static unsigned write_blank(struct span blank, struct buf *strict)
{
    unsigned line_ends = 0;

    for (uint8_t byte; span_take_u8(&blank, &byte);)
        line_ends += byte == '\n';
    buf_fill(strict, line_ends > 0 ? '\n' : ' ', MAX_OF(line_ends, 1U));
    return line_ends;
}

static void write_word(struct span word, struct buf *strict)
{
    if (isdigit(word.data[0]) || word.data[0] == '-' || word.data[0] == '+') {
        buf_printf(strict, "\"%.*s\"", (int)word.len, (const char *)word.data);
        return;
    }
    for (uint8_t byte; span_take_u8(&word, &byte);)
        buf_append_u8(strict, (uint8_t)tolower(byte));
}

/* JSON has no raw tab in a string, but a pasted key or banner may. */
static void write_token(struct span text, struct buf *strict)
{
    do
        buf_append(strict, span_split_at(&text, '\t'));
    while (span_split(&text, 1).len > 0 && buf_append_text(strict, "\\t"));
}

static bool is_trailing_comma(uint8_t before, struct token token, struct span rest)
{
    return token.text.data[0] == ',' && before != '[' && before != '{' &&
           (token_peek(rest) == ']' || token_peek(rest) == '}');
}

static bool rewrite(struct reader *reader, struct span rest, struct buf *strict)
{
    unsigned long line = 1;
    uint8_t before = 0;

    while (rest.len > 0) {
        struct token token = token_take(&rest);

        if (token.kind == TOKEN_OPEN_COMMENT) {
            reader_fault(reader, line, "this comment never ends; expected */");
            return false;
        }
        if (token.kind == TOKEN_BLANK) {
            line += write_blank(token.text, strict);
            continue;
        }
        /* jansson refuses a word before a colon. Quoted, it would be an untagged key. */
        if (token.kind == TOKEN_WORD && token_peek(rest) != ':')
            write_word(token.text, strict);
        else if (token.kind == TOKEN_STRING && token_peek(rest) == ':')
            buf_printf(strict, "\"%lu.%zu %.*s", line, rest.len, (int)token.text.len - 1,
                       (const char *)token.text.data + 1);
        else if (!is_trailing_comma(before, token, rest))
            write_token(token.text, strict);
        before = token.text.data[0];
    }
    if (buf_failed(strict))
        reader_fault(reader, 0, "out of memory");
    return !buf_failed(strict);
}

const char *document_key_name(const char *key)
{
    return strchr(key, ' ') + 1;
}

unsigned long document_key_line(const char *key)
{
    return strtoul(key, NULL, 10);
}

/* jansson's own words quote the text at fault, which may be a password. */
static const char *explain(const json_error_t *error)
{
    static const char *const MEANINGS[][2] = {
        {"'}' expected", "expected a comma or }; look at the end of the line before, too"},
        {"']' expected", "expected a comma or ]; look at the end of the line before, too"},
        {"':' expected", "expected a colon after the key"},
        {"string or '}' expected", "expected a key in straight double quotes, or }"},
        {"'[' or '{' expected", "expected the { that starts a JSON file"},
        {"end of file expected", "text follows the closing }; expected the end of the file"},
        {"unexpected newline", "a string does not end on its line; expected a double quote"},
        {"invalid escape", "a backslash starts no escape; expected \\\\ for the character itself"},
        {"invalid Unicode", "a \\u escape names no character"},
        {"\\u0000", "a string holds \\u0000, which is not text"},
        {"NUL byte", "a key holds \\u0000, which is not text"},
        {"control character", "a string holds a tab or another control character"},
        {"maximum parsing depth", "lists and objects are nested too deeply"},
    };

    if (json_error_code(error) == json_error_premature_end_of_input)
        return "the file ends too early; expected a closing } or ]";
    if (error->text[0] == '\0')
        return "out of memory";
    for (size_t i = 0; i < COUNT_OF(MEANINGS); i++)
        if (strncmp(error->text, MEANINGS[i][0], strlen(MEANINGS[i][0])) == 0)
            return MEANINGS[i][1];
    return "expected a value: text in straight double quotes, a number, true, false, [ or {";
}

json_t *document_parse(struct reader *reader, struct span text)
{
    struct buf strict = buf_with_cap(STRICT_MAX);
    json_t *document = NULL;
    json_error_t error;

    if (token_peek(text) == 0) {
        reader_fault(reader, 0, "the file is empty; expected \"listeners\" and \"hosts\"");
    } else if (rewrite(reader, text, &strict)) {
        document = json_loadb((const char *)buf_span(&strict).data, buf_len(&strict), 0, &error);
        if (!document)
            reader_fault(reader, (unsigned long)MAX_OF(error.line, 0), "%s", explain(&error));
    }
    buf_clear(&strict);
    return document;
}

/* The first `"KEY": VALUE` at any depth, or nothing. */
static struct span find_member(struct span rest, const char *key)
{
    while (rest.len > 0) {
        struct span start = rest;
        struct token token = token_take(&rest);

        if (token.kind == TOKEN_STRING && token.text.len == strlen(key) + 2 &&
            token_peek(rest) == ':' &&
            strncasecmp((const char *)token.text.data + 1, key, strlen(key)) == 0) {
            token_take_solid(&rest);
            token_take_solid(&rest);
            return span_split(&start, start.len - rest.len);
        }
    }
    return span_of_text("");
}

json_t *document_salvage(struct reader *reader, struct span text, const char *key)
{
    struct buf no_room = buf_with_cap(0);
    json_t *document = document_parse(&(struct reader){.errors = &no_room}, text);

    if (document)
        return document;
    struct span member = find_member(text, key);
    const char *alone = reader_print(reader, "{%.*s}", (int)member.len, (const char *)member.data);
    return alone ? document_parse(reader, span_of_text(alone)) : NULL;
}

static bool decode(struct reader *reader, FILE *file, struct buf *text)
{
    struct text_decoder decoder;
    bool decoded = text_open(&decoder, NULL);
    uint8_t block[4096];

    while (decoded && buf_room(text) >= TEXT_ROOM && !feof(file) && !ferror(file)) {
        struct span bytes = span_of(block, fread(block, 1, sizeof block, file));

        decoded = text_feed(&decoder, &bytes, text);
    }
    size_t faults = reader->faults;
    if (ferror(file))
        reader_fault(reader, 0, "cannot read the file: %s", strerror(errno));
    else if (buf_room(text) < TEXT_ROOM)
        reader_fault(reader, 0, "the file is too large; expected under %d MB",
                     DOCUMENT_MAX / MEGABYTE);
    else if (!decoded || !text_finish(&decoder, text))
        reader_fault(reader, decoder.line, "%s; save the file as UTF-8", decoder.error);
    text_close(&decoder);
    return reader->faults == faults;
}

bool document_read(struct reader *reader, const char *path, struct buf *text)
{
    return document_read_from(reader, fopen(path, "rbe"), text);
}

bool document_read_from(struct reader *reader, FILE *file, struct buf *text)
{
    if (!file) {
        reader_fault(reader, 0, "cannot open the file: %s", strerror(errno));
        return false;
    }
    bool decoded = decode(reader, file, text);
    fclose(file);
    return decoded;
}
