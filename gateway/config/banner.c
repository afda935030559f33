#include <sys/stat.h>

#include "gateway/config/sections.h"
#include "protocols/base/utf8.h"

enum { TAB_STOP = 8 };

static const char EXPECTED[] = "text, a list of lines, or {\"file\": FILE}";

/* A 3270 cannot show a control character, and a terminal would act on it. */
static bool append_line(struct span line, struct buf *banner)
{
    size_t column = 0;

    for (uint32_t code; utf8_take(&line, &code);) {
        size_t width = code == '\t' ? TAB_STOP - column % TAB_STOP : 1;

        if (code == '\r' && line.len == 0)
            break;
        if (code == '\t')
            buf_fill(banner, ' ', width);
        else if (unicode_is_control(code))
            return false;
        else
            utf8_append(banner, code);
        column += width;
    }
    buf_append_u8(banner, '\n');
    return true;
}

static void append_lines(struct value value, struct span text, struct buf *banner)
{
    for (unsigned long number = 1; text.len > 0; number++) {
        if (!append_line(span_split_at(&text, '\n'), banner)) {
            value_fault(value, "line %lu has a control character; expected plain text", number);
            return;
        }
        span_split(&text, 1);
    }
}

static void append_file(struct value value, struct buf *banner)
{
    struct buf text = buf_with_cap(DOCUMENT_MAX);
    const char *path = value_file(value), *source = value.reader->source;

    if (!path)
        return;
    value.reader->source = path;
    bool read = document_read(value.reader, path, &text);
    value.reader->source = source;
    if (read)
        append_lines(value, buf_span(&text), banner);
    buf_clear(&text);
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* A word that can only be meant as a path counts even if it is missing, so that this is said. */
static bool names_file(struct value value)
{
    const char *text = json_string_value(value.json);
    struct stat status;

    if (!text || !text[0] || strchr(text, '\n'))
        return false;
    if (!strchr(text, ' ') && !strstr(text, "://") &&
        (text[0] == '/' || strstr(text, "./") || strstr(text, "~/") || ends_with(text, ".txt")))
        return true;
    if (text[0] != '/')
        text = reader_print(value.reader, "%s/%s", value.reader->folder, text);
    return text && stat(text, &status) == 0 && S_ISREG(status.st_mode);
}

static void append_text(struct value list, struct buf *banner)
{
    for (size_t i = 0; i < value_count(list); i++) {
        struct value item = value_item(&list, i);
        const char *text = value_verbatim(item, EXPECTED);

        if (text)
            append_lines(item, span_of_text(text[0] ? text : "\n"), banner);
    }
}

const char *banner_read(struct value value)
{
    char text[BANNER_MAX + 1] = "";
    struct buf banner = buf_over(text, BANNER_MAX);
    struct object object;

    if (json_is_object(value.json) && object_open(&object, value)) {
        append_file(object_required(&object, "file"), &banner);
        object_close(&object);
    } else if (names_file(value)) {
        append_file(value, &banner);
    } else {
        append_text(value, &banner);
    }
    if (buf_failed(&banner))
        value_fault(value, "too long; expected at most %d bytes", BANNER_MAX);
    return text[strspn(text, " \n")] ? reader_print(value.reader, "%s", text) : NULL;
}
