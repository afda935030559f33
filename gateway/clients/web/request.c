#include "gateway/clients/web/request.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static bool is_forbidden(uint8_t byte)
{
    return (byte < ' ' && byte != '\t' && byte != '\r' && byte != '\n') || byte == 0x7F;
}

static bool ends_blank_line(const uint8_t *bytes, size_t at)
{
    return bytes[at] == '\n' && at >= 2 && bytes[at - (bytes[at - 1] == '\r' ? 2 : 1)] == '\n';
}

size_t request_head_length(struct span bytes, size_t seen)
{
    for (size_t at = seen; at < bytes.len; at++)
        if (is_forbidden(bytes.data[at]) || ends_blank_line(bytes.data, at))
            return at + 1;
    return 0;
}

/* Takes all up to `stop`, and that too. */
static struct span take_until(struct span *from, uint8_t stop)
{
    struct span front = span_split_at(from, stop);

    span_split(from, 1);
    return front;
}

static struct span trimmed(struct span text)
{
    while (text.len > 0 && isspace(text.data[0]))
        span_split(&text, 1);
    while (text.len > 0 && isspace(text.data[text.len - 1]))
        text.len--;
    return text;
}

static bool is_word(struct span text, const char *word)
{
    return text.len == strlen(word) && strncasecmp((const char *)text.data, word, text.len) == 0;
}

static bool is_token(struct span text)
{
    for (size_t i = 0; i < text.len; i++)
        if (text.data[i] <= ' ' || text.data[i] >= 0x7F)
            return false;
    return text.len > 0;
}

/* A folded line, or a blank before the colon, could mean one thing to a proxy and another here. */
static bool are_fields(struct span lines)
{
    for (;;) {
        struct span line = take_until(&lines, '\n');

        if (lines.len == 0)
            return trimmed(line).len == 0;
        if (!is_token(span_split_at(&line, ':')) || line.len == 0 ||
            memchr(line.data, '\r', line.len - 1))
            return false;
    }
}

/* Takes lines up to the next one of the header `name`. */
static bool take_value(struct span *lines, const char *name, struct span *value)
{
    while (lines->len > 0) {
        struct span line = take_until(lines, '\n');

        if (is_word(take_until(&line, ':'), name)) {
            *value = trimmed(line);
            return true;
        }
    }
    return false;
}

static bool has_header(const struct request *request, const char *name)
{
    struct span lines = request->fields, value;

    return take_value(&lines, name, &value);
}

bool request_parse(struct request *request, struct span head)
{
    if (head.len == 0 || head.data[head.len - 1] != '\n')
        return false;
    struct span line = trimmed(take_until(&head, '\n'));
    struct span method = take_until(&line, ' '), target = take_until(&line, ' ');

    if (!is_token(method) || !span_take_prefix(&target, span_of_text("/")) ||
        !span_take_prefix(&line, span_of_text("HTTP/1.")) || line.len != 1 || !are_fields(head))
        return false;
    while (span_take_prefix(&target, span_of_text("/")))
        continue;
    *request = (struct request){.path = take_until(&target, '?'), .fields = head};
    request->query = target;
    if (span_equal(method, span_of_text("GET")))
        request->method = METHOD_GET;
    else if (span_equal(method, span_of_text("HEAD")))
        request->method = METHOD_HEAD;
    request->keep_alive = line.data[0] == '1' && !request_lists(request, "Connection", "close") &&
                          !has_header(request, "Content-Length") &&
                          !has_header(request, "Transfer-Encoding");
    return true;
}

const char *request_header(const struct request *request, const char *name, char *text, size_t size)
{
    struct buf out = buf_over(text, size - 1);
    struct span lines = request->fields, value;

    for (bool first = true; take_value(&lines, name, &value); first = false) {
        if (!first)
            buf_append_u8(&out, ',');
        buf_append(&out, span_split(&value, buf_room(&out)));
    }
    text[buf_len(&out)] = '\0';
    return text;
}

static bool weighs_nothing(struct span parameter)
{
    if (!is_word(trimmed(take_until(&parameter, '=')), "q"))
        return false;
    for (size_t i = 0; i < parameter.len; i++)
        if (parameter.data[i] >= '1' && parameter.data[i] <= '9')
            return false;
    return true;
}

bool request_lists(const struct request *request, const char *name, const char *word)
{
    struct span lines = request->fields, list;

    while (take_value(&lines, name, &list)) {
        while (list.len > 0) {
            struct span item = take_until(&list, ',');

            if (is_word(trimmed(take_until(&item, ';')), word))
                return !weighs_nothing(item);
        }
    }
    return false;
}

/* Takes one byte of a form's encoding. A percent sign that starts no escape stands for itself. */
static uint8_t take_decoded(struct span *text)
{
    uint8_t byte = 0;

    span_take_u8(text, &byte);
    if (byte != '%' || text->len < 2 || !isxdigit(text->data[0]) || !isxdigit(text->data[1]))
        return byte == '+' ? ' ' : byte;
    const char digits[] = {(char)text->data[0], (char)text->data[1], '\0'};
    span_split(text, 2);
    return (uint8_t)strtoul(digits, NULL, 16);
}

const char *request_argument(const struct request *request, const char *name, char *text,
                             size_t size)
{
    struct span query = request->query;
    size_t len = 0;

    while (query.len > 0 && len == 0) {
        struct span argument = take_until(&query, '&');

        if (span_equal(take_until(&argument, '='), span_of_text(name)))
            while (argument.len > 0 && len < size - 1)
                text[len++] = (char)take_decoded(&argument);
    }
    text[len] = '\0';
    return text;
}

bool request_is_for(const struct request *request, const char *path)
{
    return span_equal(request->path, span_of_text(path));
}

bool request_wants_websocket(const struct request *request)
{
    return request->method == METHOD_GET && request_lists(request, "Upgrade", "websocket");
}
