/* The tokens of JSON as people write it by hand. Any bytes at all split into these. */
#pragma once

#include "protocols/base/span.h"

enum token_kind {
    TOKEN_BLANK, /* one blank, or a whole comment */
    TOKEN_OPEN_COMMENT,
    TOKEN_STRING,
    TOKEN_WORD,
    TOKEN_OTHER,
};

struct token {
    enum token_kind kind;
    struct span text; /* empty at the end of the file */
};

struct token token_take(struct span *rest);

/* The next token that is no blank and no comment. */
struct span token_take_solid(struct span *rest);

/* The first byte of that token, or 0. */
uint8_t token_peek(struct span rest);
