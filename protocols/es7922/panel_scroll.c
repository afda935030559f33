#include "protocols/es7922/panel_scroll.h"

#include <ctype.h>

enum { IN_TEXT, AFTER_ESC, IN_CSI };
enum { ESC = 0x1B, TAB_WIDTH = 8, PIECE = 1024, PARAMETER_MAX = 9999 };

void scroll_init(struct scroll *scroll, const struct codepage *page)
{
    *scroll = (struct scroll){.page = page, .last_row = SCROLL_ROWS - 1};
}

static size_t index_of(const struct scroll *scroll, unsigned row, unsigned back)
{
    return (scroll->top + SCROLL_KEPT + row - back) % SCROLL_KEPT;
}

static uint8_t *line_at(struct scroll *scroll, unsigned row)
{
    return scroll->lines[index_of(scroll, row, 0)];
}

static void erase_rows(struct scroll *scroll, unsigned first, unsigned end)
{
    for (unsigned row = first; row < end; row++)
        memset(line_at(scroll, row), EBCDIC_NULL, PANEL_COLUMNS);
}

static void keep_top_row(struct scroll *scroll)
{
    scroll->top = (scroll->top + 1) % SCROLL_KEPT;
    scroll->above = MIN_OF(scroll->above + 1, (unsigned)(SCROLL_KEPT - SCROLL_ROWS));
    erase_rows(scroll, SCROLL_ROWS - 1, SCROLL_ROWS);
}

static void new_line(struct scroll *scroll)
{
    if (scroll->row < scroll->last_row)
        scroll->row++;
    else
        keep_top_row(scroll);
}

static void put_character(struct scroll *scroll, uint32_t code)
{
    if (scroll->column == PANEL_COLUMNS) {
        scroll->column = 0;
        new_line(scroll);
    }
    line_at(scroll, scroll->row)[scroll->column++] = panel_encode(scroll->page, code);
}

static void move_to(struct scroll *scroll, int row, int column)
{
    scroll->row = (unsigned)MIN_OF(MAX_OF(row, 0), (int)scroll->last_row);
    scroll->column = (unsigned)MIN_OF(MAX_OF(column, 0), PANEL_COLUMNS - 1);
}

static void obey_control(struct scroll *scroll, uint8_t control)
{
    int row = (int)scroll->row, column = (int)MIN_OF(scroll->column, PANEL_COLUMNS - 1U);

    if (control == '\r')
        scroll->column = 0;
    else if (control == '\n' || control == '\v' || control == '\f')
        new_line(scroll);
    else if (control == '\b')
        move_to(scroll, row, column - 1);
    else if (control == '\t')
        move_to(scroll, row, column + TAB_WIDTH - column % TAB_WIDTH);
}

/* `extent` is 0 for from the cursor on, 1 for up to it, and else all. */
static void erase(struct scroll *scroll, unsigned extent, bool other_rows)
{
    unsigned column = MIN_OF(scroll->column, PANEL_COLUMNS - 1U);
    unsigned first = extent == 0 ? column : 0, end = extent == 1 ? column + 1 : PANEL_COLUMNS;

    memset(line_at(scroll, scroll->row) + first, EBCDIC_NULL, end - first);
    if (other_rows && extent != 0)
        erase_rows(scroll, 0, scroll->row);
    if (other_rows && extent != 1)
        erase_rows(scroll, scroll->row + 1, SCROLL_ROWS);
}

static void shift_characters(struct scroll *scroll, unsigned count, bool insert)
{
    unsigned column = MIN_OF(scroll->column, PANEL_COLUMNS - 1U), room = PANEL_COLUMNS - column;
    uint8_t *at = line_at(scroll, scroll->row) + column;

    count = MIN_OF(count, room);
    memmove(insert ? at + count : at, insert ? at : at + count, room - count);
    memset(insert ? at : at + room - count, EBCDIC_NULL, count);
}

static void shift_lines(struct scroll *scroll, unsigned count, bool insert)
{
    unsigned first = scroll->row, last = scroll->last_row;

    for (unsigned i = 0; i <= last - first; i++) {
        unsigned to = insert ? last - i : first + i;

        if (i + count <= last - first)
            memcpy(line_at(scroll, to), line_at(scroll, insert ? to - count : to + count),
                   PANEL_COLUMNS);
        else
            erase_rows(scroll, to, to + 1);
    }
}

static void obey_sequence(struct scroll *scroll, uint8_t final)
{
    int row = (int)scroll->row, column = (int)MIN_OF(scroll->column, PANEL_COLUMNS - 1U);
    int first = (int)MAX_OF(scroll->parameters[0], 1U), second = (int)scroll->parameters[1];

    if (final == 'A' || final == 'B') {
        move_to(scroll, final == 'A' ? row - first : row + first, column);
    } else if (final == 'C' || final == 'D') {
        move_to(scroll, row, final == 'D' ? column - first : column + first);
    } else if (final == 'G') {
        move_to(scroll, row, first - 1);
    } else if (final == 'H' || final == 'f') {
        move_to(scroll, first - 1, second - 1);
    } else if (final == 'J' || final == 'K') {
        erase(scroll, scroll->parameters[0], final == 'J');
    } else if (final == '@' || final == 'P') {
        shift_characters(scroll, (unsigned)first, final == '@');
    } else if (final == 'L' || final == 'M') {
        shift_lines(scroll, (unsigned)first, final == 'L');
    } else if (final == 'r') {
        scroll->last_row = (unsigned)(second > 0 ? MIN_OF(second, SCROLL_ROWS) : SCROLL_ROWS) - 1;
        move_to(scroll, 0, 0);
    }
}

static void take_in_sequence(struct scroll *scroll, uint8_t byte)
{
    unsigned *parameter = &scroll->parameters[MIN_OF(scroll->count, 1)];

    if (scroll->state == AFTER_ESC) {
        scroll->state = byte == '[' ? IN_CSI : byte < '0' ? AFTER_ESC : IN_TEXT;
        scroll->parameters[0] = scroll->parameters[1] = scroll->count = 0;
    } else if (isdigit(byte) && scroll->count < COUNT_OF(scroll->parameters)) {
        *parameter = MIN_OF(*parameter * 10 + byte - '0', (unsigned)PARAMETER_MAX);
    } else if (byte == ';' && scroll->count < COUNT_OF(scroll->parameters)) {
        scroll->count++;
    } else if (byte >= '@') {
        scroll->state = IN_TEXT;
        obey_sequence(scroll, byte);
    }
}

static void take(struct scroll *scroll, uint8_t byte)
{
    if (byte == ESC) {
        scroll->state = AFTER_ESC;
    } else if (byte < ' ') {
        obey_control(scroll, byte);
    } else if (scroll->state != IN_TEXT) {
        take_in_sequence(scroll, byte);
    } else {
        enum utf8_step step = utf8_decode(&scroll->utf8, byte);

        if (step == UTF8_CUT)
            step = utf8_decode(&scroll->utf8, byte);
        if (step == UTF8_DONE && !unicode_is_control(scroll->utf8.code))
            put_character(scroll, scroll->utf8.code);
    }
}

/* The filter takes out the strings, such as a window's title, whose text is not for showing. */
void scroll_write(struct scroll *scroll, struct span output)
{
    uint8_t storage[PIECE + INERT_SEQUENCE_MAX];

    scroll->alarm |= output.len > 0 && memchr(output.data, '\a', output.len);
    while (output.len > 0) {
        struct buf inert = buf_over(storage, sizeof storage);

        inert_filter(&scroll->filter, span_split(&output, PIECE), &inert);
        for (size_t i = 0; i < buf_len(&inert); i++)
            take(scroll, storage[i]);
    }
}

void scroll_say(struct scroll *scroll, const char *text)
{
    if (scroll->column > 0)
        new_line(scroll);
    for (struct span rest = span_of_text(text); rest.len > 0; new_line(scroll)) {
        struct span row = panel_take_row(&rest, PANEL_COLUMNS);

        scroll->column = 0;
        erase_rows(scroll, scroll->row, scroll->row + 1);
        for (uint32_t code; utf8_take(&row, &code);)
            put_character(scroll, code);
    }
    scroll->column = 0;
}

unsigned scroll_lines_above(const struct scroll *scroll)
{
    return scroll->above;
}

bool scroll_asks_for_password(const struct scroll *scroll)
{
    bool is_fresh = scroll->column == 0 && (scroll->row > 0 || scroll->above > 0);
    const uint8_t *line = scroll->lines[index_of(scroll, scroll->row, is_fresh)];
    char text[PANEL_COLUMNS + 1] = "";

    for (size_t i = 0; i < PANEL_COLUMNS; i++) {
        uint32_t code = scroll->page->unicode[line[i]];

        text[i] = (char)(code > ' ' && code < 0x7F ? tolower((int)code) : ' ');
    }
    return strstr(text, "password") || strstr(text, "passphrase");
}

void scroll_draw(const struct scroll *scroll, struct panel panel, unsigned back)
{
    for (unsigned row = 0; row < SCROLL_ROWS; row++) {
        const uint8_t *line = scroll->lines[index_of(scroll, row, MIN_OF(back, scroll->above))];
        size_t len = PANEL_COLUMNS;

        while (len > 0 && line[len - 1] == EBCDIC_NULL)
            len--;
        panel_row(panel, row, span_of(line, len));
    }
}
