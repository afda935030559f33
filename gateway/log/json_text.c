#include "gateway/log/json_text.h"

#include "protocols/base/utf8.h"

enum { LINE_SEPARATOR = 0x2028, PARAGRAPH_SEPARATOR = 0x2029 };

void json_text_append(struct buf *out, struct span text)
{
    uint32_t code;

    buf_append_u8(out, '"');
    while (utf8_take(&text, &code)) {
        if (code == '"' || code == '\\')
            buf_append_u8(out, '\\');
        if (unicode_is_control(code) || code == LINE_SEPARATOR || code == PARAGRAPH_SEPARATOR)
            buf_printf(out, "\\u%04x", code);
        else
            utf8_append(out, code);
    }
    buf_append_u8(out, '"');
}
