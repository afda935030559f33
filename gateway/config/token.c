#include "gateway/config/token.h"

#include <ctype.h>

static bool take_text(struct span *rest, const char *text)
{
    return span_take_prefix(rest, span_of_text(text));
}

static bool take_if(struct span *rest, int (*fits)(int))
{
    return rest->len > 0 && fits(rest->data[0]) && span_split(rest, 1).len > 0;
}

static int is_in_word(int byte)
{
    return isalnum(byte) || byte == '.' || byte == '+' || byte == '-';
}

static int is_in_line(int byte)
{
    return byte != '\n' && byte != '\r';
}

static enum token_kind skip_token(struct span *rest)
{
    if (take_if(rest, isspace) || take_text(rest, "\u00A0"))
        return TOKEN_BLANK;
    if (take_text(rest, "//")) {
        while (take_if(rest, is_in_line))
            continue;
        return TOKEN_BLANK;
    }
    if (take_text(rest, "/*")) {
        while (!take_text(rest, "*/"))
            if (span_split(rest, 1).len == 0)
                return TOKEN_OPEN_COMMENT;
        return TOKEN_BLANK;
    }
    if (take_text(rest, "\"")) {
        while (!take_text(rest, "\"")) {
            take_text(rest, "\\");
            if (!take_if(rest, is_in_line))
                break;
        }
        return TOKEN_STRING;
    }
    if (take_if(rest, is_in_word)) {
        while (take_if(rest, is_in_word))
            continue;
        return TOKEN_WORD;
    }
    span_split(rest, 1);
    return TOKEN_OTHER;
}

struct token token_take(struct span *rest)
{
    struct span start = *rest;
    enum token_kind kind = skip_token(rest);

    return (struct token){kind, span_split(&start, start.len - rest->len)};
}

struct span token_take_solid(struct span *rest)
{
    struct token token;

    do
        token = token_take(rest);
    while (token.kind == TOKEN_BLANK);
    return token.text;
}

uint8_t token_peek(struct span rest)
{
    struct span next = token_take_solid(&rest);

    return next.len > 0 ? next.data[0] : 0;
}
