#include "protocols/ansi/wrap.h"

#include "protocols/base/utf8.h"

struct span wrap_take_line(struct span *text, size_t width)
{
    struct span rest = *text;
    size_t at_blank = 0;
    uint32_t code;

    for (width = MAX_OF(width, (size_t)1); width > 0 && utf8_take(&rest, &code); width--)
        at_blank = code == ' ' ? text->len - rest.len : at_blank;
    return span_split(text, rest.len > 0 && at_blank > 0 ? at_blank : text->len - rest.len);
}

size_t wrap_count_lines(struct span text, size_t width)
{
    size_t count = 0;

    for (; text.len > 0; count++)
        wrap_take_line(&text, width);
    return count;
}
