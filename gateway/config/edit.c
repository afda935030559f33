#include "gateway/config/edit.h"

#include <strings.h>

#include "gateway/config/token.h"
#include "protocols/base/utf8.h"

static struct span from(struct span text, size_t at)
{
    span_split(&text, at);
    return text;
}

static void copy(struct span text, size_t start, size_t end, struct buf *out)
{
    struct span rest = from(text, start);

    buf_append(out, span_split(&rest, end - start));
}

static uint8_t byte_at(struct span text, size_t at)
{
    return at < text.len ? text.data[at] : 0;
}

static bool is_line_end(uint8_t byte)
{
    return byte == '\n' || byte == '\r';
}

static bool is_space(uint8_t byte)
{
    return byte == ' ' || byte == '\t';
}

/* The place of the first solid token from `at` on. */
static size_t solid(struct span text, size_t at)
{
    struct span rest = from(text, at);
    size_t len = token_take_solid(&rest).len;

    return text.len - rest.len - len;
}

/* The place just after the value, or the key, at `at`. */
static size_t past(struct span text, size_t at)
{
    struct span rest = from(text, at);
    long depth = 0;

    do {
        uint8_t first = byte_at(token_take_solid(&rest), 0);

        depth += (first == '{' || first == '[') - (first == '}' || first == ']');
    } while (depth > 0 && rest.len > 0);
    return text.len - rest.len;
}

/* Steps `member`, which starts with its `end` at the object's brace. */
static bool step(struct span text, struct member *member)
{
    size_t start = solid(text, solid(text, member->end) + 1);
    uint8_t before = byte_at(text, solid(text, member->end));

    if ((before != '{' && before != ',') || byte_at(text, start) != '"')
        return false;
    size_t value = solid(text, solid(text, past(text, start)) + 1);
    *member = (struct member){start, value, past(text, value)};
    return true;
}

size_t edit_root(struct span text)
{
    struct span rest = text;

    span_take_prefix(&rest, span_of_text("\uFEFF"));
    return solid(text, text.len - rest.len);
}

bool edit_find(struct span text, size_t object, const char *key, struct member *member)
{
    size_t len = strlen(key);

    for (*member = (struct member){.end = object}; step(text, member);)
        if (past(text, member->start) == member->start + len + 2 &&
            strncasecmp((const char *)text.data + member->start + 1, key, len) == 0)
            return true;
    return false;
}

static size_t line_start(struct span text, size_t at)
{
    while (at > 0 && !is_line_end(text.data[at - 1]))
        at--;
    return at;
}

static size_t past_spaces(struct span text, size_t at)
{
    while (is_space(byte_at(text, at)))
        at++;
    return at;
}

static bool starts_line(struct span text, size_t at)
{
    return past_spaces(text, line_start(text, at)) == at;
}

/* Passes the blanks and comments that follow on this line. */
static size_t past_remarks(struct span text, size_t at)
{
    struct span rest = from(text, at);

    while (!is_line_end(byte_at(text, at)) && token_take(&rest).kind == TOKEN_BLANK)
        at = text.len - rest.len;
    return at;
}

/* CRLF, CR or LF, or nothing. */
static struct span line_end_at(struct span text, size_t at)
{
    struct span rest = from(text, at);
    size_t len = 0;

    while (byte_at(rest, len) == '\r' && (len == 0 || byte_at(rest, len + 1) == '\n'))
        len++;
    return span_split(&rest, len + (byte_at(rest, len) == '\n'));
}

static void copy_indent(struct span text, size_t at, struct buf *out)
{
    copy(text, line_start(text, at), past_spaces(text, line_start(text, at)), out);
}

void edit_add(struct span text, size_t object, const char *member, struct buf *out)
{
    struct member last = {.start = object, .end = object};

    while (step(text, &last))
        continue;
    bool is_first = last.start == object;
    size_t end = is_first ? object + 1 : last.end;
    bool has_comma = byte_at(text, solid(text, end)) == ',';
    size_t after = has_comma ? solid(text, end) + 1 : end, place = past_remarks(text, after);
    struct span line_end = line_end_at(text, place);

    copy(text, 0, after, out);
    buf_append_text(out, is_first || has_comma ? "" : ",");
    if (line_end.len > 0) {
        copy(text, after, place + line_end.len, out);
        copy_indent(text, last.start, out);
        buf_append_text(out, is_first ? "  " : "");
    } else {
        place = after;
        buf_append_text(out, is_first ? "" : " ");
    }
    buf_printf(out, "%s%s", member, has_comma ? "," : "");
    copy(text, place, text.len, out);
}

void edit_replace_value(struct span text, const struct member *member, const char *value,
                        struct buf *out)
{
    copy(text, 0, member->value, out);
    buf_append_text(out, value);
    copy(text, member->end, text.len, out);
}

/* The place of the comma in front of the member, or 0 if it is the first. */
static size_t comma_before(struct span text, size_t object, const struct member *member)
{
    size_t comma = 0;

    for (struct member each = {.end = object}; step(text, &each) && each.start < member->start;)
        comma = solid(text, each.end);
    return comma;
}

/* Copies the range but for the byte at `comma`. */
static void copy_without(struct span text, size_t start, size_t end, size_t comma, struct buf *out)
{
    bool inside = comma > 0 && comma >= start && comma < end;

    copy(text, start, inside ? comma : end, out);
    if (inside)
        copy(text, comma + 1, end, out);
}

void edit_remove(struct span text, size_t object, const struct member *member, struct buf *out)
{
    size_t start = member->start, end = past_spaces(text, member->end), comma = solid(text, end);

    if (byte_at(text, comma) != ',')
        comma = comma_before(text, object, member);
    if (comma == end)
        end = past_spaces(text, end + 1);
    if (starts_line(text, start) && is_line_end(byte_at(text, end))) {
        start = line_start(text, start);
        end += line_end_at(text, end).len;
    }
    if (comma > 0 && past_spaces(text, comma + 1) == start)
        start = comma + 1;
    copy_without(text, 0, start, comma, out);
    copy_without(text, end, text.len, comma, out);
}

void edit_quote(struct buf *out, struct span text)
{
    buf_append_u8(out, '"');
    for (uint32_t code; utf8_take(&text, &code);) {
        if (code == '"' || code == '\\')
            buf_append_u8(out, '\\');
        utf8_append(out, code == '\t' ? ' ' : unicode_is_control(code) ? '?' : code);
    }
    buf_append_u8(out, '"');
}
