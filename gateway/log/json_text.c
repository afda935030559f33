#include "gateway/log/json_text.h"

#include <unictype.h>

#include "protocols/base/utf8.h"

enum { FIRST_FORMAT = 0xAD, PLANE_SIZE = 0x10000, HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00 };

bool json_text_is_invisible(uint32_t code)
{
    return code >= FIRST_FORMAT &&
           (uc_is_general_category_withtable(code, UC_CATEGORY_MASK_Cf | UC_CATEGORY_MASK_Zl |
                                                       UC_CATEGORY_MASK_Zp) ||
            uc_is_property_default_ignorable_code_point(code));
}

void json_text_escape(struct buf *out, uint32_t code)
{
    if (code < PLANE_SIZE)
        buf_printf(out, "\\u%04x", code);
    else
        buf_printf(out, "\\u%04x\\u%04x", HIGH_SURROGATE + (code - PLANE_SIZE) / 1024,
                   LOW_SURROGATE + code % 1024);
}

void json_text_append(struct buf *out, struct span text)
{
    uint32_t code;

    buf_append_u8(out, '"');
    while (utf8_take(&text, &code)) {
        if (code == '"' || code == '\\')
            buf_append_u8(out, '\\');
        if (unicode_is_control(code) || json_text_is_invisible(code))
            json_text_escape(out, code);
        else
            utf8_append(out, code);
    }
    buf_append_u8(out, '"');
}
