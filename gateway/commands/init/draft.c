#include "gateway/commands/init/draft.h"

#include <stdio.h>

#include "gateway/config/edit.h"
#include "protocols/base/utf8.h"

enum { INDENT = 2, COMMENT_SIZE = 1024 };

static void start_line(struct draft *draft)
{
    if (buf_len(&draft->text) > 0)
        buf_append_text(&draft->text, draft->wants_comma ? ",\n" : "\n");
    if (draft->depth > 0)
        buf_fill(&draft->text, ' ', (size_t)INDENT * draft->depth);
    draft->wants_comma = false;
}

void draft_item(struct draft *draft, const char *format, ...)
{
    va_list arguments;

    start_line(draft);
    va_start(arguments, format);
    buf_vprintf(&draft->text, format, arguments);
    va_end(arguments);
    draft->wants_comma = true;
}

void draft_open(struct draft *draft, const char *format, ...)
{
    va_list arguments;

    start_line(draft);
    va_start(arguments, format);
    buf_vprintf(&draft->text, format, arguments);
    va_end(arguments);
    draft->depth++;
}

void draft_close(struct draft *draft, char bracket)
{
    draft->depth--;
    draft->wants_comma = false;
    draft_item(draft, "%c", bracket);
}

/* A line end in a file's name would otherwise end the comment, and the rest would be settings. */
void draft_comment(struct draft *draft, const char *format, ...)
{
    char comment[COMMENT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(comment, sizeof comment, format, arguments);
    va_end(arguments);
    start_line(draft);
    buf_append_text(&draft->text, "// ");
    utf8_append_printable(&draft->text, span_of_text(comment), sizeof comment);
}

void draft_more(struct draft *draft, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    buf_vprintf(&draft->text, format, arguments);
    va_end(arguments);
}

void draft_string(struct draft *draft, const char *text)
{
    edit_quote(&draft->text, span_of_text(text));
}
