#include "protocols/es7922/transfer/lines.h"

#include <stdio.h>

#include "protocols/base/utf8.h"
#include "protocols/es7922/codes.h"

enum { CTRL_Z = 0x1A, LAST_CONTROL = 0x9F, PIECE = 1024 };

static void fail(struct lines *lines, const char *format, ...) PRINTF_LIKE(2, 3);

static void fail(struct lines *lines, const char *format, ...)
{
    struct buf error = buf_over(lines->error, sizeof lines->error);
    va_list arguments;

    if (lines->error[0])
        return;
    buf_printf(&error, "line %lu: ", lines->line);
    va_start(arguments, format);
    buf_vprintf(&error, format, arguments);
    va_end(arguments);
}

static void fail_for_lack(struct lines *lines, uint32_t code, const char *charset)
{
    char character[5] = "";
    struct buf text = buf_over(character, sizeof character - 1);

    utf8_append(&text, unicode_is_control(code) ? '?' : code);
    fail(lines, "%s has no %s (U+%04X)", charset, character, (unsigned)code);
}

bool lines_open(struct lines *lines, const struct indfile *file,
                const struct lines_options *options, const struct codepage *page)
{
    const char *charset = options->charset[0] ? options->charset : "UTF-8";
    const struct text_rules rules = {.charset = charset,
                                     .columns = indfile_line_max(file),
                                     .upper = options->upper,
                                     .keep_blanks = options->keep_blanks};

    *lines = (struct lines){.options = options, .page = page, .line = 1, .sending = file->sending};
    lines->pad_to = file->recfm == 'F' ? rules.columns : 0;
    indfile_table_init(&lines->table);
    if (lines->sending && text_reader_open(&lines->reader, &rules))
        return true;
    iconv_t encoder = lines->sending ? (iconv_t)-1 : iconv_open(charset, "WCHAR_T");
    if (encoder == (iconv_t)-1)
        snprintf(lines->error, sizeof lines->error, "the charset %s is unknown", charset);
    else
        lines->encoder = encoder;
    return !lines->error[0];
}

void lines_close(struct lines *lines)
{
    text_reader_close(&lines->reader);
    if (lines->encoder)
        iconv_close(lines->encoder);
    lines->encoder = NULL;
}

static void end_line_for_host(struct lines *lines, struct buf *out)
{
    size_t len = lines->reader.column;

    if (len > lines->longest) {
        lines->longest = len;
        lines->longest_line = lines->line;
    }
    buf_fill(out, ' ', lines->pad_to - MIN_OF(lines->pad_to, len));
    buf_append_text(out, "\r\n");
    lines->line++;
}

/* Controls are left to the host's table, which has them as Unicode does. */
static void send_character(struct lines *lines, uint32_t code, struct buf *out)
{
    char page_name[sizeof "code page 4294967295"];
    uint8_t byte;

    if (unicode_is_control(code) && code != LAST_CONTROL) {
        buf_append_u8(out, (uint8_t)code);
    } else if (codepage_encode(lines->page, code, &byte) && byte >= EBCDIC_BLANK) {
        buf_append_u8(out, lines->table.ascii[byte]);
    } else {
        snprintf(page_name, sizeof page_name, "code page %03u", lines->page->number);
        fail_for_lack(lines, code, page_name);
    }
}

static void send_all(struct lines *lines, struct span *input, struct buf *out)
{
    struct text_reader *reader = &lines->reader;
    uint32_t code;

    while (!lines->error[0] && buf_room(out) >= LINES_ROOM &&
           text_reader_take(reader, input, &code)) {
        if (code == '\n')
            end_line_for_host(lines, out);
        else
            send_character(lines, code, out);
    }
    if (reader->state == TEXT_TOO_LONG)
        fail(lines, "it has %zu characters, and a record holds %zu", reader->column,
             reader->rules.columns);
    else if (reader->state == TEXT_UNDECODABLE)
        fail(lines, "%s; see --charset and --binary", reader->decoder.error);
}

/* Characters on their way to the local charset. */
struct piece {
    wchar_t codes[PIECE];
    size_t len;
};

static void encode(struct lines *lines, struct piece *piece, struct buf *out)
{
    char storage[8 * PIECE], *from = (char *)piece->codes, *to = storage;
    size_t left = piece->len * sizeof *piece->codes, room = sizeof storage;
    bool lacking = iconv(lines->encoder, &from, &left, &to, &room) == (size_t)-1;
    size_t done = piece->len - left / sizeof *piece->codes;

    buf_append(out, span_of(storage, sizeof storage - room));
    for (size_t i = 0; i < done; i++)
        lines->line += piece->codes[i] == '\n';
    if (lacking)
        fail_for_lack(lines, (uint32_t)piece->codes[done], lines->options->charset);
    piece->len = 0;
}

static void put(struct lines *lines, struct piece *piece, uint32_t code, struct buf *out)
{
    bool known = code != UNICODE_REPLACEMENT;

    if (known)
        piece->codes[piece->len++] = (wchar_t)code;
    if (piece->len == PIECE || !known)
        encode(lines, piece, out);
    if (!known)
        fail(lines, "one of its bytes is no character of code page %03u", lines->page->number);
}

static uint32_t character_of(const struct lines *lines, uint8_t ascii)
{
    uint8_t ebcdic = lines->table.ebcdic[ascii];
    uint32_t code = ebcdic ? lines->page->unicode[ebcdic] : ascii;

    return lines->options->upper ? text_capital(code) : code;
}

/* Does one character's work, and returns whether that has used up `ascii`. */
static bool receive(struct lines *lines, uint8_t ascii, struct piece *piece, struct buf *out)
{
    bool line_end = ascii == '\n' && (lines->held == '\r' || !lines->held);

    if (line_end) {
        bool pad = lines->options->keep_blanks && lines->column < lines->pad_to;

        put(lines, piece, pad ? ' ' : '\n', out);
        lines->column = pad ? lines->column + 1 : 0;
        lines->blanks = lines->held = 0;
        return !pad;
    }
    if (!lines->held && (ascii == '\r' || ascii == CTRL_Z)) {
        lines->held = ascii;
        return true;
    }
    if (!lines->held && ascii == ' ' && !lines->options->keep_blanks) {
        lines->blanks++;
        return true;
    }
    bool was_due = !lines->blanks && !lines->held;
    put(lines, piece, lines->blanks ? ' ' : character_of(lines, was_due ? ascii : lines->held),
        out);
    lines->column++;
    if (lines->blanks)
        lines->blanks--;
    else
        lines->held = 0;
    return was_due;
}

static void receive_all(struct lines *lines, struct span *input, struct buf *out)
{
    struct piece piece;

    piece.len = 0;
    while (input->len > 0 && !lines->error[0] && buf_room(out) >= LINES_ROOM)
        if (receive(lines, input->data[0], &piece, out))
            span_split(input, 1);
    encode(lines, &piece, out);
}

void lines_feed(struct lines *lines, struct span *input, struct buf *out)
{
    if (lines->sending)
        send_all(lines, input, out);
    else
        receive_all(lines, input, out);
    if (buf_failed(out))
        fail(lines, "the gateway is out of memory");
}

/* A Ctrl+Z that is held is the host's mark for the end of the file. */
static bool finish_receiving(struct lines *lines, struct buf *out)
{
    struct span line_end = span_of("\n", lines->column > 0 || lines->blanks > 0);
    char storage[16], *to = storage;
    size_t room = sizeof storage;

    lines->held = 0;
    lines_feed(lines, &line_end, out);
    if (line_end.len > 0 || lines->error[0])
        return false;
    iconv(lines->encoder, NULL, NULL, &to, &room);
    return buf_append(out, span_of(storage, sizeof storage - room));
}

bool lines_finish(struct lines *lines, struct buf *out)
{
    if (!lines->sending)
        return finish_receiving(lines, out);
    text_reader_end(&lines->reader);
    lines_feed(lines, &(struct span){0}, out);
    return lines->reader.state == TEXT_ENDED && !lines->error[0];
}
