/* Writes JSON with comments, one member a line, and minds its commas and indentation. */
#pragma once

#include "protocols/base/buf.h"

struct draft {
    struct buf text;
    unsigned depth;
    bool wants_comma;
};

/* A member or an element. */
void draft_item(struct draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);

/* One that ends in { or [, and the bracket that closes it. */
void draft_open(struct draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);
void draft_close(struct draft *draft, char bracket);

/* A line about the item that must follow it. */
void draft_comment(struct draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);

/* These go on with the line. The second appends a JSON string. */
void draft_more(struct draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);
void draft_string(struct draft *draft, const char *text);
