#include "protocols/base/text.h"

#include <errno.h>
#include <stdio.h>

#include "protocols/base/utf8.h"

enum { CTRL_Z = 0x1A, BYTE_ORDER_MARK = 0xFEFF, LAST_ALPHABET_PAGE = 0x05 };

static bool fail(struct text_decoder *decoder, const char *format, ...) PRINTF_LIKE(2, 3);

static bool fail(struct text_decoder *decoder, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(decoder->error, sizeof decoder->error, format, arguments);
    va_end(arguments);
    return false;
}

static bool use_charset(struct text_decoder *decoder, const char *charset)
{
    iconv_t converter = iconv_open("UTF-32BE", charset);

    if (converter == (iconv_t)-1)
        return fail(decoder, "this system cannot convert from %s", charset);
    text_close(decoder);
    decoder->converter = converter;
    decoder->charset = charset;
    return true;
}

bool text_open(struct text_decoder *decoder, const char *charset)
{
    *decoder = (struct text_decoder){.line = 1};
    return use_charset(decoder, charset ? charset : "UTF-8");
}

void text_close(struct text_decoder *decoder)
{
    if (decoder->charset)
        iconv_close(decoder->converter);
    decoder->charset = NULL;
}

static const char *marked_charset(struct span start)
{
    static const struct {
        const char *charset, *mark;
        size_t len;
    } MARKS[] = {
        {"UTF-8", "\xEF\xBB\xBF", 3},    {"UTF-32LE", "\xFF\xFE\0\0", 4},
        {"UTF-32BE", "\0\0\xFE\xFF", 4}, {"UTF-16LE", "\xFF\xFE", 2},
        {"UTF-16BE", "\xFE\xFF", 2},
    };

    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (span_take_prefix(&start, span_of(MARKS[i].mark, MARKS[i].len)))
            return MARKS[i].charset;
    return NULL;
}

/* In UTF-16, Latin, Greek and Cyrillic have a high byte that 8-bit text has no use for. */
static const char *unmarked_utf16(struct span start)
{
    size_t units = start.len / 2, big = 0, little = 0;
    uint16_t unit;

    while (span_take_u16(&start, &unit)) {
        big += unit >> 8 <= LAST_ALPHABET_PAGE;
        little += (unit & 0xFF) <= LAST_ALPHABET_PAGE;
    }
    if (big == little || MAX_OF(big, little) * 2 <= units)
        return NULL;
    return big > little ? "UTF-16BE" : "UTF-16LE";
}

static bool detect(struct text_decoder *decoder)
{
    struct span start = span_of(decoder->window, decoder->held);
    const char *charset = marked_charset(start);

    if (!charset)
        charset = unmarked_utf16(start);
    decoder->detected = true;
    return !charset || use_charset(decoder, charset);
}

static bool append(struct text_decoder *decoder, uint32_t code, struct buf *out)
{
    if (!utf8_append(out, code))
        return fail(decoder, "out of memory");
    decoder->in_line = code != '\n';
    decoder->line += code == '\n';
    return true;
}

/* No LF has followed them, so each was an empty line. */
static bool append_spare_crs(struct text_decoder *decoder, struct buf *out)
{
    for (; decoder->spare_crs > 0; decoder->spare_crs--)
        if (!append(decoder, '\n', out))
            return false;
    return true;
}

static bool put(struct text_decoder *decoder, uint32_t code, struct buf *out)
{
    bool line_end = code == '\r' || code == '\n', after_cr = decoder->after_cr;

    decoder->after_cr = code == '\r';
    if (line_end && decoder->ended)
        return true;
    if (line_end && after_cr && (code == '\n' || decoder->spare_crs < TEXT_SPARE_CRS)) {
        decoder->spare_crs = code == '\r' ? decoder->spare_crs + 1 : 0;
        return true;
    }
    if (!append_spare_crs(decoder, out))
        return false;
    decoder->ended |= code == CTRL_Z;
    if (decoder->ended)
        return code == CTRL_Z || fail(decoder, "text goes on after a Ctrl+Z");
    /* Files that were joined have a mark at the start of each. */
    if (code == BYTE_ORDER_MARK && !decoder->in_line)
        return true;
    if (code == '\0')
        return fail(decoder, "a NUL, which is not text");
    return append(decoder, line_end ? '\n' : code, out);
}

/* Leaves in the window only the start of a character whose end has not come yet. */
static bool decode_window(struct text_decoder *decoder, struct buf *out)
{
    uint8_t wide[4 * TEXT_WINDOW];
    char *from = (char *)decoder->window, *to = (char *)wide;
    size_t room = sizeof wide;
    uint16_t high, low;

    if (!decoder->detected && !detect(decoder))
        return false;
    bool invalid = iconv(decoder->converter, &from, &decoder->held, &to, &room) == (size_t)-1 &&
                   errno != EINVAL;
    memmove(decoder->window, from, decoder->held);

    struct span codes = span_of(wide, sizeof wide - room);
    while (span_take_u16(&codes, &high) && span_take_u16(&codes, &low))
        if (!put(decoder, (uint32_t)high << 16 | low, out))
            return false;
    if (invalid && append_spare_crs(decoder, out))
        fail(decoder, "the byte %02X is not %s text", decoder->window[0], decoder->charset);
    return !invalid;
}

bool text_feed(struct text_decoder *decoder, struct span *bytes, struct buf *out)
{
    while (!decoder->error[0] && bytes->len > 0 && buf_room(out) >= TEXT_ROOM) {
        struct span piece = span_split(bytes, TEXT_WINDOW - decoder->held);

        memcpy(decoder->window + decoder->held, piece.data, piece.len);
        decoder->held += piece.len;
        if (decoder->held == TEXT_WINDOW)
            decode_window(decoder, out);
    }
    return !decoder->error[0];
}

bool text_finish(struct text_decoder *decoder, struct buf *out)
{
    if (decoder->error[0] || !decode_window(decoder, out) || !append_spare_crs(decoder, out))
        return false;
    /* COPY adds its Ctrl+Z as one byte, even to UTF-16. */
    if (decoder->held > 1 || (decoder->held == 1 && decoder->window[0] != CTRL_Z))
        return fail(decoder, "the file ends in the middle of a %s character", decoder->charset);
    return !decoder->in_line || buf_append_u8(out, '\n') || fail(decoder, "out of memory");
}
