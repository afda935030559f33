#include "protocols/ansi/painter.h"

#include <stdlib.h>

enum {
    MOVE_MAX = sizeof "\033[999;999H",
    CELL_MAX = MOVE_MAX + sizeof "\033[0;1;4;5;7;97;107m" + 3,
    ERASE_COST = 8, /* of an ECH and the move after it */
    EL_COST = 3,
    TAB_WIDTH = 8,
    TAB_STOP_MAX = sizeof "\033[g\033[C",

    /* Setting the stops costs what tabs save in about this many rows. */
    ROWS_BEFORE_TABS = 100,
    BUSY_ROW = 32, /* bytes, for a row to count among them */
};

/* One row being painted, into room that has been reserved for the worst case. */
struct brush {
    struct painter *painter;
    uint8_t *out;
    unsigned row;
    const struct glyph *wanted;
    struct glyph *shown;
};

bool painter_init(struct painter *painter, size_t cells)
{
    *painter = (struct painter){.shown = malloc(cells * sizeof *painter->shown)};
    return painter->shown != NULL;
}

void painter_release(struct painter *painter)
{
    free(painter->shown);
    painter->shown = NULL;
}

void painter_clear(struct painter *painter, unsigned rows, unsigned columns, struct buf *out)
{
    *painter = (struct painter){.shown = painter->shown, .columns = columns};
    memset(painter->shown, 0, sizeof *painter->shown * rows * columns);
    buf_append_text(out, "\033[m\033[H\033[J");
}

static uint8_t *put_number(uint8_t *out, unsigned number)
{
    if (number >= 100)
        *out++ = (uint8_t)('0' + number / 100);
    if (number >= 10)
        *out++ = (uint8_t)('0' + number / 10 % 10);
    *out++ = (uint8_t)('0' + number % 10);
    return out;
}

/* A control sequence with one parameter, which is left out if it is 1. */
static uint8_t *put_sequence(uint8_t *out, unsigned number, uint8_t final)
{
    *out++ = '\033';
    *out++ = '[';
    if (number != 1)
        out = put_number(out, number);
    *out++ = final;
    return out;
}

static uint8_t *put_parameter(uint8_t *out, unsigned number)
{
    out = put_number(out, number);
    *out++ = ';';
    return out;
}

static uint8_t *put_repeated(uint8_t *out, uint8_t byte, unsigned count)
{
    while (count-- > 0)
        *out++ = byte;
    return out;
}

/* Whether writing these cells again, with the pen as it is, takes one byte each and no more. */
static bool can_rewrite(const struct painter *painter, unsigned from, unsigned to)
{
    const struct glyph *row = painter->shown + painter->row * painter->columns;
    uint32_t pen = painter->pen;

    for (; from < to; from++)
        if (row[from].bits ? (row[from].bits & ~0x7FU) != pen << 16 : pen & STYLE_SHOWS_ON_BLANK)
            return false;
    return true;
}

static uint8_t *put_again(const struct painter *painter, uint8_t *out, unsigned from, unsigned to)
{
    const struct glyph *row = painter->shown + painter->row * painter->columns;

    for (; from < to; from++)
        *out++ = row[from].bits ? (uint8_t)row[from].bits : ' ';
    return out;
}

/* The shortest of: CUF, the cells between, tabs and then cells, or one tab too far and back. */
static uint8_t *put_forward(const struct painter *painter, uint8_t *out, unsigned from, unsigned to)
{
    unsigned distance = to - from, least = 3U + (distance > 1) + (distance > 9);
    unsigned tabs = painter->has_tabs ? to / TAB_WIDTH - from / TAB_WIDTH : 0;
    unsigned stop = tabs > 0 ? to - to % TAB_WIDTH : from, back = TAB_WIDTH - to % TAB_WIDTH;
    bool can_overshoot = painter->has_tabs && to + back < painter->columns;

    if (can_overshoot)
        least = MIN_OF(least, tabs + 1 + back);
    if (tabs + (to - stop) <= least && can_rewrite(painter, stop, to))
        return put_again(painter, put_repeated(out, '\t', tabs), stop, to);
    if (can_overshoot && least == tabs + 1 + back)
        return put_repeated(put_repeated(out, '\t', tabs + 1), '\b', back);
    return put_sequence(out, distance, 'C');
}

static uint8_t *put_move(struct painter *painter, uint8_t *out, unsigned row, unsigned column)
{
    bool known = row == painter->row && painter->column < painter->columns;
    bool next_row = row == painter->row + 1;

    painter->row = row;
    if (known && column >= painter->column) {
        if (column > painter->column)
            out = put_forward(painter, out, painter->column, column);
    } else if (known && column + 1 == painter->column) {
        *out++ = '\b';
    } else if (next_row) {
        *out++ = '\r';
        *out++ = '\n';
        out = put_forward(painter, out, 0, column);
    } else {
        *out++ = '\033';
        *out++ = '[';
        out = put_number(put_parameter(out, row + 1), column + 1);
        *out++ = 'H';
    }
    painter->column = column;
    return out;
}

/* The SGR parameter for a foreground. That for a background is 10 more. */
static unsigned ink_parameter(unsigned ink)
{
    if (ink == INK_DEFAULT)
        return 39;
    return ink > INK_WHITE ? 90 + ink - INK_BRIGHT - INK_BLACK : 30 + ink - INK_BLACK;
}

static void set_pen(struct brush *brush, uint16_t style)
{
    static const struct {
        uint16_t flag, parameter;
    } flags[] = {{STYLE_BOLD, 1}, {STYLE_UNDERLINE, 4}, {STYLE_BLINK, 5}, {STYLE_REVERSE, 7}};
    unsigned pen = brush->painter->pen;
    uint8_t *out = brush->out;

    *out++ = '\033';
    *out++ = '[';
    if (style == 0 || (pen & ~style & ~(STYLE_FOREGROUND | STYLE_BACKGROUND))) {
        out = put_parameter(out, 0);
        pen = 0;
    }
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (style & ~pen & flags[i].flag)
            out = put_parameter(out, flags[i].parameter);
    }
    if ((style ^ pen) & STYLE_FOREGROUND)
        out = put_parameter(out, ink_parameter(style & STYLE_FOREGROUND));
    if ((style ^ pen) & STYLE_BACKGROUND)
        out = put_parameter(
            out, 10 + ink_parameter((style & STYLE_BACKGROUND) >> STYLE_BACKGROUND_SHIFT));
    out[-1] = 'm';
    brush->out = out;
    brush->painter->pen = style;
}

/* Goes to `column`, with a pen that can draw `glyph`. Erasing needs that of a blank. */
static void prepare(struct brush *brush, unsigned column, struct glyph glyph)
{
    struct painter *painter = brush->painter;
    uint16_t style = (uint16_t)(glyph.bits >> 16);

    brush->out = put_move(painter, brush->out, brush->row, column);
    if (glyph.bits ? style != painter->pen : painter->pen & STYLE_SHOWS_ON_BLANK)
        set_pen(brush, style);
}

static uint8_t *put_character(uint8_t *out, uint16_t code)
{
    if (code < 0x80) {
        *out++ = code ? (uint8_t)code : ' ';
        return out;
    }
    if (code < 0x800) {
        *out++ = (uint8_t)(0xC0 | code >> 6);
    } else {
        *out++ = (uint8_t)(0xE0 | code >> 12);
        *out++ = (uint8_t)(0x80 | (code >> 6 & 0x3F));
    }
    *out++ = (uint8_t)(0x80 | (code & 0x3F));
    return out;
}

/* Writes the cells from `column` up to `end`. */
static void draw(struct brush *brush, unsigned column, unsigned end)
{
    const struct glyph *wanted = brush->wanted;

    memcpy(brush->shown + column, wanted + column, sizeof *wanted * (end - column));
    while (column < end) {
        prepare(brush, column, wanted[column]);
        uint8_t *out = brush->out;
        uint32_t pen = brush->painter->pen;
        uint32_t blank_as = pen & STYLE_SHOWS_ON_BLANK ? 0 : pen << 16;

        for (; column < end; column++) {
            uint32_t bits = wanted[column].bits ? wanted[column].bits : blank_as;

            if (bits >> 16 != pen)
                break;
            out = put_character(out, (uint16_t)bits);
        }
        brush->out = out;
        brush->painter->column = column;
    }
}

static bool differs(const struct brush *brush, unsigned column)
{
    return brush->wanted[column].bits != brush->shown[column].bits;
}

/* Where the change at `column` ends: at a cell that stays, or where blanks begin or end. */
static unsigned end_of_change(const struct brush *brush, unsigned column, unsigned limit)
{
    bool blank = brush->wanted[column].bits == 0;

    while (column < limit && differs(brush, column) && (brush->wanted[column].bits == 0) == blank)
        column++;
    return column;
}

/* Erases what is in the way of the blanks at `column`, if that is shorter than writing them. */
static bool erase_blanks(struct brush *brush, unsigned column)
{
    unsigned end = column;

    for (unsigned at = column; at < brush->painter->columns && brush->wanted[at].bits == 0; at++)
        if (differs(brush, at))
            end = at + 1;
    if (end - column <= ERASE_COST)
        return false;
    prepare(brush, column, brush->wanted[column]);
    brush->out = put_sequence(brush->out, end - column, 'X');
    memset(brush->shown + column, 0, sizeof *brush->shown * (end - column));
    return true;
}

static void erase_to_end(struct brush *brush, unsigned column)
{
    prepare(brush, column, glyph_of(' ', 0));
    brush->out = put_sequence(brush->out, 1, 'K');
    memset(brush->shown + column, 0, sizeof *brush->shown * (brush->painter->columns - column));
}

static unsigned without_trailing_blanks(const struct glyph *glyphs, unsigned count)
{
    while (count > 0 && glyphs[count - 1].bits == 0)
        count--;
    return count;
}

static void paint_cells(struct brush *brush, unsigned limit)
{
    for (unsigned column = 0; column < limit;) {
        if (differs(brush, column) && !erase_blanks(brush, column)) {
            unsigned end = end_of_change(brush, column, limit);

            draw(brush, column, end);
            column = end;
        } else {
            column++;
        }
    }
}

static void paint_changes(struct brush *brush)
{
    unsigned length = without_trailing_blanks(brush->wanted, brush->painter->columns);
    unsigned old_length = without_trailing_blanks(brush->shown, brush->painter->columns);
    bool erases = old_length >= length + EL_COST;

    paint_cells(brush, erases ? length : MAX_OF(length, old_length));
    if (erases)
        erase_to_end(brush, length);
}

/* Where the first blanks begin that have something in their way, or else the row's length. */
static unsigned first_to_blank(const struct brush *brush, unsigned length)
{
    unsigned start = 0;

    for (unsigned column = 0; column < length; column++) {
        if (brush->wanted[column].bits != 0)
            start = column + 1;
        else if (differs(brush, column))
            break;
    }
    return start;
}

/* It may be cheaper to wipe the row from the first blank on, and skip the rest. Only trying tells.
 */
static void paint_the_shorter_way(struct brush *brush)
{
    struct painter before = *brush->painter;
    unsigned length = without_trailing_blanks(brush->wanted, before.columns);
    unsigned wipe_from = first_to_blank(brush, length);
    struct glyph old[PAINTER_COLUMNS_MAX];
    uint8_t *start = brush->out, other[CELL_MAX * PAINTER_COLUMNS_MAX];
    struct brush wiper = {&before, other, brush->row, brush->wanted, brush->shown};

    memcpy(old, brush->shown, sizeof *old * before.columns);
    paint_changes(brush);
    if (wipe_from == length)
        return;

    memcpy(brush->shown, old, sizeof *old * before.columns);
    paint_cells(&wiper, wipe_from);
    erase_to_end(&wiper, wipe_from);
    paint_changes(&wiper);
    if (wiper.out - other < brush->out - start) {
        *brush->painter = before;
        brush->out = start + (wiper.out - other);
        memcpy(start, other, (size_t)(wiper.out - other));
    }
}

/* A terminal's stops may have been moved, and it cannot be asked. Those past the grid stay. */
static uint8_t *set_tab_stops(struct painter *painter, uint8_t *out, unsigned row)
{
    out = put_move(painter, out, row, 0);
    for (unsigned column = 1; column < painter->columns; column++) {
        out = put_sequence(out, 1, 'C');
        if (column % TAB_WIDTH != 0) {
            out = put_sequence(out, 1, 'g');
        } else {
            *out++ = '\033';
            *out++ = 'H';
        }
    }
    *out++ = '\r';
    painter->has_tabs = true;
    return out;
}

bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs, struct buf *out)
{
    struct glyph *shown = painter->shown + row * painter->columns;
    size_t most = (size_t)(CELL_MAX + TAB_STOP_MAX) * painter->columns;

    if (memcmp(shown, glyphs, sizeof *shown * painter->columns) == 0)
        return true;
    uint8_t *start = most <= buf_room(out) ? buf_reserve(out, most) : NULL;
    if (!start)
        return false;
    struct brush brush = {painter, start, row, glyphs, shown};

    if (!painter->has_tabs && painter->busy_rows == ROWS_BEFORE_TABS)
        brush.out = set_tab_stops(painter, start, row);
    paint_the_shorter_way(&brush);
    painter->busy_rows += !painter->has_tabs && brush.out - start >= BUSY_ROW;
    buf_commit(out, (size_t)(brush.out - start));
    return true;
}

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out)
{
    uint8_t *start = buf_reserve(out, MOVE_MAX);

    if (start)
        buf_commit(out, (size_t)(put_move(painter, start, row, column) - start));
}
