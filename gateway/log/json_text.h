/* JSON strings from any bytes, without jansson's allocations or its refusal of bad UTF-8. */
#pragma once

#include "protocols/base/buf.h"

/* Appends `text` in quotes. Controls and the invisible are escaped; bad bytes become U+FFFD. */
void json_text_append(struct buf *out, struct span text);

/* Whether a character has no shape, and may hide, break or turn round the text beside it. */
bool json_text_is_invisible(uint32_t code);

/* Appends \uXXXX, or two of them. */
void json_text_escape(struct buf *out, uint32_t code);
