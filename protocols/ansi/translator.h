/*
 * The gateway writes UTF-8 and a few sequences of ECMA-48 for every terminal. This turns them into
 * the character set and the terminfo capabilities of one that speaks otherwise.
 *
 * A character that the set lacks is drawn by the terminal's line graphics, or as ASCII that looks
 * like it, or as `?`, always in one cell. A terminal that cannot address its cursor gets new lines
 * and blanks instead.
 */
#pragma once

#include "protocols/ansi/termtype.h"
#include "protocols/telegraph/charset.h"

enum { TRANSLATOR_SEQUENCE_MAX = 32, TRANSLATOR_ROOM_MIN = 16 * 1024 };

/* Starts as all zeros but for the first three members. The others are private. */
struct translator {
    const struct termtype *type;
    const struct charset *charset; /* NULL for UTF-8 */
    struct padding padding;

    struct utf8_decoder utf8;
    uint8_t sequence[TRANSLATOR_SEQUENCE_MAX], sequence_len;
    uint16_t pen, shown_pen;
    unsigned row, column;
    bool drawing, drawing_enabled;
    bool going_home; /* it may yet turn out to be the start of a clear */
};

/* Whether there is nothing to translate. */
static inline bool translator_is_idle(const struct translator *translator)
{
    return translator->type->emulator && !translator->charset;
}

/*
 * Takes from `text` until it is empty, or `out` has less than half of TRANSLATOR_ROOM_MIN left.
 * With `verbatim`, for a host that knows the terminal itself, only the characters are translated.
 */
void translate(struct translator *translator, struct span *text, bool verbatim, struct buf *out);
