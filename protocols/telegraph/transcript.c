#include "protocols/telegraph/transcript.h"

static void keep_latest(struct buf *text, struct span bytes)
{
    if (bytes.len > TRANSCRIPT_MAX)
        span_split(&bytes, bytes.len - TRANSCRIPT_MAX);
    if (bytes.len > buf_room(text))
        buf_consume(text, bytes.len - buf_room(text));
    buf_append(text, bytes);
}

void transcript_append(struct buf *text, const struct charset *charset, struct span output)
{
    uint8_t storage[TRANSCRIPT_MAX * CHARSET_BYTES_MAX];
    struct buf decoded = buf_over(storage, sizeof storage);

    if (charset->kind == CHARSET_UTF8 || charset->kind == CHARSET_BINARY) {
        keep_latest(text, output);
        return;
    }
    if (output.len > TRANSCRIPT_MAX)
        span_split(&output, output.len - TRANSCRIPT_MAX);
    while (output.len > 0) {
        uint32_t code = charset_take(charset, &(struct utf8_decoder){0}, &output);

        if (code == NEXT_LINE)
            buf_append_text(&decoded, "\r\n");
        else if (code != 0)
            utf8_append(&decoded, code);
    }
    keep_latest(text, buf_span(&decoded));
}

struct span transcript_for_first_step(const struct buf *text, const char *until)
{
    struct span all = buf_span(text), wanted = span_of_text(until), rest = all;
    size_t last_line = all.len;

    while (last_line > 0 && all.data[last_line - 1] <= ' ')
        last_line--;
    while (last_line > 0 && all.data[last_line - 1] != '\n')
        last_line--;
    for (size_t at = 0; at < last_line; at++, span_split(&rest, 1)) {
        struct span here = rest;

        if (span_take_prefix(&here, wanted))
            return span_of(all.data + last_line, all.len - last_line);
    }
    return all;
}

void transcript_encode(struct span text, const struct charset *charset, struct buf *out)
{
    if (charset->kind == CHARSET_UTF8 || charset->kind == CHARSET_BINARY) {
        buf_append(out, text);
        return;
    }
    for (uint32_t code; utf8_take(&text, &code);)
        charset_put(charset, code, out);
}
