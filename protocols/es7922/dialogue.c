#include "protocols/es7922/dialogue.h"

#include "protocols/base/utf8.h"

enum { TAB_WIDTH = 8 };

void dialogue_begin(struct station *station, enum dialogue dialogue)
{
    if (station->dialogue != dialogue) {
        screen_erase(&station->screen, dialogue == DIALOGUE_NVT);
        station->line_start = 0;
    }
    station->dialogue = dialogue;
    station_unlock(station);
}

static void print_ascii(struct screen *screen, const struct codepage *page, uint8_t ascii)
{
    unsigned column = screen->cursor % screen->columns;
    uint8_t code;

    if (ascii == '\n')
        screen_print(screen, EBCDIC_NL);
    else if (ascii == '\r')
        screen->cursor -= column;
    else if (ascii == '\b')
        screen->cursor -= column > 0;
    else if (ascii == '\t')
        screen->cursor += MIN_OF(TAB_WIDTH - column % TAB_WIDTH, screen->columns - 1 - column);
    else if (!unicode_is_control(ascii) && codepage_encode(page, ascii, &code))
        screen_print(screen, code);
}

/* Orders have no place here, but some hosts send these. */
static void print_ebcdic(struct screen *screen, uint8_t code, struct span *rest)
{
    if (code == ORDER_SBA || code == ORDER_SF)
        span_split(rest, code == ORDER_SBA ? 2 : 1);
    if (code == ORDER_SF)
        screen_print(screen, EBCDIC_BLANK);
    else if (code == EBCDIC_NL || code == EBCDIC_NULL || code >= EBCDIC_BLANK)
        screen_print(screen, code);
}

/* Twice as many lines as there are rows leave nothing on the screen of what came before. */
static struct span what_remains(const struct station *station, struct span text)
{
    uint8_t line_end = station->dialogue == DIALOGUE_SSCP_LU ? EBCDIC_NL : '\n';
    size_t start = text.len;

    for (unsigned left = 2 * station->screen.rows; start > 0 && left > 0;)
        left -= text.data[--start] == line_end;
    span_split(&text, start);
    return text;
}

void dialogue_write(struct station *station, const struct codepage *page, struct span text)
{
    uint8_t byte;

    if (text.len > 0)
        station->answer = ANSWER_SOME;
    text = what_remains(station, text);
    while (span_take_u8(&text, &byte)) {
        if (station->dialogue == DIALOGUE_SSCP_LU)
            print_ebcdic(&station->screen, byte, &text);
        else
            print_ascii(&station->screen, page, byte);
    }
    station->line_start = station->screen.cursor;
}

void dialogue_drop_line(struct station *station)
{
    struct screen *screen = &station->screen;

    if (station->dialogue == DIALOGUE_NONE)
        return;
    for (unsigned at = station->line_start; at < screen->size; at++)
        cell_erase(&screen->cells[at]);
    screen->cursor = station->line_start;
}

bool dialogue_read(struct station *station, const struct codepage *page, struct buf *out)
{
    struct screen *screen = &station->screen;
    bool ascii = station->dialogue == DIALOGUE_NVT, entered = station->aid == AID_ENTER;

    for (unsigned at = station->line_start; entered && at < screen->size; at++) {
        uint8_t code = screen->cells[at].code;

        if (code == EBCDIC_NULL)
            continue;
        buf_append_u8(out, ascii ? (uint8_t)MIN_OF(page->unicode[code], 0xFF) : code);
        screen->cursor = MAX_OF(screen->cursor, screen_next(screen, at));
    }
    if (entered && ascii) {
        buf_append_text(out, "\r\n");
        screen_print(screen, EBCDIC_NL);
    }
    if (entered || station->aid == AID_CLEAR)
        station->line_start = screen->cursor;
    else
        station->alarm = true;
    station->aid = AID_NONE;
    station_unlock(station);
    return entered;
}
