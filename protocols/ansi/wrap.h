/* UTF-8 text broken into lines of at most `width` characters, at blanks where it can be. */
#pragma once

#include "protocols/base/span.h"

/* Takes one character at least, unless `text` is empty. */
struct span wrap_take_line(struct span *text, size_t width);
size_t wrap_count_lines(struct span text, size_t width);
