/* JSON strings from any bytes, without jansson's allocations or its refusal of bad UTF-8. */
#pragma once

#include "protocols/base/buf.h"

/* Appends `text` in quotes. Controls and line separators are escaped; bad bytes become U+FFFD. */
void json_text_append(struct buf *out, struct span text);
