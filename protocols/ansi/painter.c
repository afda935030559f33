#include "protocols/ansi/painter.h"

#include <stdlib.h>

enum {
    MOVE_MAX = sizeof "\033[999;999H",
    CELL_MAX = MOVE_MAX + sizeof "\033[0;1;4;5;7;97;107m" + 3,
    SKIP_COST = 4,   /* of a CUF: a gap shorter than this is cheaper to write again */
    ERASE_COST = 10, /* of an ECH and the CUF after it */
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

static uint8_t *put_move(struct painter *painter, uint8_t *out, unsigned row, unsigned column)
{
    bool known = row == painter->row && painter->column < painter->columns;

    if (known && column >= painter->column) {
        if (column > painter->column)
            out = put_sequence(out, column - painter->column, 'C');
    } else if (known && column + 1 == painter->column) {
        *out++ = '\b';
    } else if (row == painter->row + 1) {
        *out++ = '\r';
        *out++ = '\n';
        if (column > 0)
            out = put_sequence(out, column, 'C');
    } else {
        *out++ = '\033';
        *out++ = '[';
        out = put_number(put_parameter(out, row + 1), column + 1);
        *out++ = 'H';
    }
    painter->row = row;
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

/* Where the change at `column` ends: before cells worth skipping, or blanks worth erasing. */
static unsigned end_of_change(const struct brush *brush, unsigned column, unsigned limit)
{
    unsigned same = 0, blanks = 0;

    for (; column < limit && same <= SKIP_COST && blanks <= ERASE_COST; column++) {
        uint32_t bits = brush->wanted[column].bits;

        same = bits == brush->shown[column].bits ? same + 1 : 0;
        blanks = bits == 0 ? blanks + 1 : 0;
    }
    return column - (blanks > ERASE_COST ? MAX_OF(same, blanks) : same);
}

/* Erases the blanks between `column` and the next character, and returns where that is. */
static unsigned erase_blanks(struct brush *brush, unsigned column)
{
    unsigned end = column;

    while (brush->wanted[end].bits == 0)
        end++;
    prepare(brush, column, brush->wanted[column]);
    brush->out = put_sequence(brush->out, end - column, 'X');
    memset(brush->shown + column, 0, sizeof *brush->shown * (end - column));
    return end;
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

static void paint_changes(struct brush *brush)
{
    unsigned length = without_trailing_blanks(brush->wanted, brush->painter->columns);

    for (unsigned column = 0; column < length;) {
        if (brush->wanted[column].bits == brush->shown[column].bits) {
            column++;
            continue;
        }
        unsigned end = end_of_change(brush, column, length);
        if (end > column)
            draw(brush, column, end);
        column = end > column ? end : erase_blanks(brush, column);
    }
    if (without_trailing_blanks(brush->shown, brush->painter->columns) > length)
        erase_to_end(brush, length);
}

bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs, struct buf *out)
{
    struct glyph *shown = painter->shown + row * painter->columns;
    size_t most = (size_t)CELL_MAX * painter->columns;

    if (memcmp(shown, glyphs, sizeof *shown * painter->columns) == 0)
        return true;
    uint8_t *start = most <= buf_room(out) ? buf_reserve(out, most) : NULL;
    if (!start)
        return false;
    struct brush brush = {painter, start, row, glyphs, shown};
    paint_changes(&brush);
    buf_commit(out, (size_t)(brush.out - start));
    return true;
}

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out)
{
    uint8_t *start = buf_reserve(out, MOVE_MAX);

    if (start)
        buf_commit(out, (size_t)(put_move(painter, start, row, column) - start));
}
