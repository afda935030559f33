#include "protocols/ansi/painter.h"

#include <stdlib.h>

#include "protocols/ansi/packed_row.h"

enum {
    MOVE_MAX = sizeof "\033[1000;1000H",
    PEN_MAX = sizeof "\033[0;1;4;5;7;97;107m",
    CELL_MAX = PEN_MAX + 3, /* a cell that is skipped pays for the move past it */
    ERASE_COST = sizeof "\033[K" - 1,
    FORWARD_COST = sizeof "\033[9C" - 1,
    ADDRESS_COST = 6, /* of CUP, on the terminals that have no CUF */
};

/* Equals no glyph. */
#define UNKNOWN_CELL 0xFF

void painter_release(struct painter *painter)
{
    for (unsigned row = 0; row < painter->grid.rows; row++)
        free(painter->shown[row]);
    free(painter->shown);
    *painter = (struct painter){0};
}

bool painter_start(struct painter *painter, struct painter_abilities abilities,
                   struct painter_grid grid, struct buf *out)
{
    grid.dark &= abilities.colours > 0;
    bool clear_will_do = !grid.dark || abilities.erases_in_colour;

    painter_release(painter);
    painter->shown = calloc(grid.rows, sizeof(struct packed_row *));
    if (!painter->shown)
        return false;
    painter->grid = grid;
    painter->can = abilities;
    painter->can.erases_line &= clear_will_do;
    painter->can.wraps_at_once &= grid.to_right_edge;
    for (unsigned row = 0; clear_will_do && row < grid.rows; row++)
        painter->shown[row] = row_keep(NULL, span_of(NULL, 0));
    buf_append_text(out, grid.dark ? "\033[0;37;40m" : "\033[m");
    buf_append_text(out, "\033[H\033[J");
    return true;
}

static uint8_t *put_number(uint8_t *out, unsigned number)
{
    if (number >= 1000)
        *out++ = (uint8_t)('0' + number / 1000);
    if (number >= 100)
        *out++ = (uint8_t)('0' + number / 100 % 10);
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
    bool forward = painter->can.moves_forward;

    if (row == painter->row + 1 && (forward || column == 0)) {
        *out++ = '\r';
        *out++ = '\n';
        painter->row = row;
        painter->column = 0;
    }
    bool in_row = row == painter->row && painter->column < painter->grid.columns;

    if (in_row && column + 1 == painter->column) {
        *out++ = '\b';
    } else if (in_row && column > painter->column && forward) {
        out = put_sequence(out, column - painter->column, 'C');
    } else if (!in_row || column != painter->column) {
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

/* The style as the terminal has to be told it. */
static unsigned on_ground(const struct painter *painter, unsigned style)
{
    if (painter->grid.dark && !(style & STYLE_FOREGROUND))
        style |= INK_WHITE;
    if (painter->grid.dark && !(style & STYLE_BACKGROUND))
        style |= INK_BLACK << STYLE_BACKGROUND_SHIFT;
    return style;
}

static uint8_t *put_pen(struct painter *painter, uint8_t *out, uint16_t wanted)
{
    static const struct {
        uint16_t flag, parameter;
    } flags[] = {{STYLE_BOLD, 1}, {STYLE_UNDERLINE, 4}, {STYLE_BLINK, 5}, {STYLE_REVERSE, 7}};
    unsigned pen = on_ground(painter, painter->pen), style = on_ground(painter, wanted);

    painter->pen = wanted;
    if (style == pen)
        return out;
    *out++ = '\033';
    *out++ = '[';
    if (style == 0 || (pen & ~style & STYLE_FLAGS)) {
        out = put_parameter(out, 0);
        pen = 0;
    }
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (style & ~pen & flags[i].flag)
            out = put_parameter(out, flags[i].parameter);
    if ((style ^ pen) & STYLE_FOREGROUND)
        out = put_parameter(out, ink_parameter(style & STYLE_FOREGROUND));
    if ((style ^ pen) & STYLE_BACKGROUND)
        out = put_parameter(
            out, 10 + ink_parameter((style & STYLE_BACKGROUND) >> STYLE_BACKGROUND_SHIFT));
    out[-1] = 'm';
    return out;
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

/* Writes cells from the cursor up to `end`. Returns where one needs another pen or more bytes. */
static unsigned put_plain_run(const struct painter *painter, uint8_t *out,
                              const struct glyph *wanted, unsigned end)
{
    uint32_t pen = (uint32_t)painter->pen << 16;
    uint32_t blank = (painter->pen & STYLE_SHOWS_ON_BLANK ? 0 : pen) | ' ';
    unsigned column = painter->column;

    for (; column < end; column++) {
        uint32_t bits = wanted[column].bits;
        uint32_t code = (bits | (blank & -(uint32_t)(bits == 0))) ^ pen;

        if (code >= 0x80)
            break;
        *out++ = (uint8_t)code;
    }
    return column;
}

/* Writes the cells from the cursor up to `end`. */
static uint8_t *put_cells(struct painter *painter, uint8_t *out, const struct glyph *wanted,
                          unsigned end)
{
    while (painter->column < end) {
        unsigned stop = put_plain_run(painter, out, wanted, end);

        out += stop - painter->column;
        painter->column = stop + (stop < end);
        if (stop < end)
            out = put_character(put_pen(painter, out, (uint16_t)(wanted[stop].bits >> 16)),
                                (uint16_t)wanted[stop].bits);
    }
    if (end == painter->grid.columns && painter->can.wraps_at_once)
        painter->row = painter->grid.rows;
    return out;
}

static uint8_t *put_erase(struct painter *painter, uint8_t *out, unsigned row, unsigned column)
{
    out = put_move(painter, out, row, column);
    if (painter->pen & STYLE_SHOWS_ON_BLANK)
        out = put_pen(painter, out, 0);
    return put_sequence(out, 1, 'K');
}

/* The part of a row that is to change. */
struct change {
    const struct glyph *wanted;
    struct glyph *shown;
    unsigned row, first;
    unsigned length, old_length; /* without trailing blanks */
};

/* A gap of up to so many cells is written again, since that is no dearer than moving past it. */
static unsigned skip_cost(const struct painter *painter)
{
    return painter->can.moves_forward ? FORWARD_COST : ADDRESS_COST;
}

static uint8_t *put_differences(struct painter *painter, uint8_t *out, const struct change *change,
                                unsigned limit)
{
    const struct glyph *wanted = change->wanted, *shown = change->shown;
    unsigned skip = skip_cost(painter);

    for (unsigned column = change->first; column < limit; column++) {
        if (wanted[column].bits == shown[column].bits)
            continue;
        unsigned end = column + 1;

        out = put_move(painter, out, change->row, column);
        for (column = end; column < limit && column <= end + skip; column++)
            end = wanted[column].bits != shown[column].bits ? column + 1 : end;
        out = put_cells(painter, out, wanted, end);
        column--;
    }
    return out;
}

/* Whether it is shorter to erase the row from the first change on, and then skip its blanks. */
static bool wiping_pays(const struct painter *painter, const struct change *change)
{
    unsigned skip = skip_cost(painter), gap = 0, blanks = 0, wiping = ERASE_COST;
    unsigned keeping = MIN_OF(change->old_length - MIN_OF(change->old_length, change->length),
                              (unsigned)ERASE_COST);

    for (unsigned column = change->first; column < change->length; column++) {
        uint32_t bits = change->wanted[column].bits;

        gap = (gap + 1) & -(unsigned)(bits == change->shown[column].bits);
        blanks = (blanks + 1) & -(unsigned)(bits == 0);
        keeping += gap <= skip;
        wiping += blanks <= skip;
    }
    return wiping < keeping - MIN_OF(gap, skip);
}

static uint8_t *put_change(struct painter *painter, uint8_t *out, struct change *change)
{
    bool erases = painter->can.erases_line && change->old_length > change->first;

    if (erases && wiping_pays(painter, change)) {
        while (change->first > 0 && change->wanted[change->first - 1].bits == 0)
            change->first--;
        memset(change->shown, 0, sizeof *change->shown * change->length);
        return put_differences(painter, put_erase(painter, out, change->row, change->first), change,
                               change->length);
    }
    if (!erases || change->old_length < change->length + ERASE_COST)
        return put_differences(painter, out, change, MAX_OF(change->length, change->old_length));
    out = put_differences(painter, out, change, change->length);
    return put_erase(painter, out, change->row, change->length);
}

/* With eight colours, a bright one becomes bold. */
static struct glyph within_abilities(const struct painter_abilities *can, struct glyph glyph)
{
    unsigned style = glyph.bits >> 16, foreground = style & STYLE_FOREGROUND;
    unsigned background = (style & STYLE_BACKGROUND) >> STYLE_BACKGROUND_SHIFT;

    if (can->colours == 0)
        foreground = background = INK_DEFAULT;
    if (can->colours == 8 && foreground > INK_WHITE) {
        foreground -= INK_BRIGHT;
        style |= STYLE_BOLD;
    }
    if (can->colours == 8 && background > INK_WHITE)
        background -= INK_BRIGHT;
    style = (style & can->styles) | foreground | background << STYLE_BACKGROUND_SHIFT;
    return glyph.bits ? glyph_of((uint16_t)glyph.bits, (uint16_t)style) : glyph;
}

static unsigned usable_columns(const struct painter *painter, unsigned row)
{
    const struct painter_grid *grid = &painter->grid;

    return grid->columns - (painter->can.wraps_at_once && grid->to_bottom && row + 1 == grid->rows);
}

/* A row as this terminal can show it. */
struct prepared_row {
    const struct glyph *glyphs;
    unsigned length;
    struct span packed;
    struct glyph adapted[PAINTER_COLUMNS_MAX];
    uint8_t storage[PACKED_GLYPH_MAX * PAINTER_COLUMNS_MAX];
};

/* Returns whether the terminal has it already. */
static bool prepare(const struct painter *painter, unsigned row, const struct glyph *glyphs,
                    struct prepared_row *prepared)
{
    const struct packed_row *shown = painter->shown[row];
    unsigned length = usable_columns(painter, row);

    if (painter->can.colours < 16 || painter->can.styles != STYLE_FLAGS) {
        for (unsigned column = 0; column < length; column++)
            prepared->adapted[column] = within_abilities(&painter->can, glyphs[column]);
        glyphs = prepared->adapted;
    }
    while (length > 0 && glyphs[length - 1].bits == 0)
        length--;
    prepared->glyphs = glyphs;
    prepared->length = length;
    prepared->packed = row_pack(glyphs, length, prepared->storage);
    return shown && span_equal(span_of(shown->bytes, shown->len), prepared->packed);
}

bool painter_shows(const struct painter *painter, unsigned row, const struct glyph *glyphs)
{
    struct prepared_row prepared;

    return prepare(painter, row, glyphs, &prepared);
}

/* Fills in what the row shows now, and where that first differs. */
static void compare(const struct painter *painter, struct change *change)
{
    const struct packed_row *packed = painter->shown[change->row];
    unsigned columns = usable_columns(painter, change->row);

    memset(change->shown, packed ? 0 : UNKNOWN_CELL, sizeof *change->shown * columns);
    change->old_length = packed ? row_unpack(packed, change->shown) : columns;
    while (change->first < change->length &&
           change->wanted[change->first].bits == change->shown[change->first].bits)
        change->first++;
}

bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs, struct buf *out)
{
    size_t most = (size_t)CELL_MAX * (painter->grid.columns + 1) + 2 * MOVE_MAX;
    struct glyph shown[PAINTER_COLUMNS_MAX];
    struct prepared_row prepared;

    if (prepare(painter, row, glyphs, &prepared))
        return true;
    struct change change = {
        .wanted = prepared.glyphs, .shown = shown, .row = row, .length = prepared.length};
    uint8_t *start = most <= buf_room(out) ? buf_reserve(out, most) : NULL;

    if (!start)
        return false;
    compare(painter, &change);
    buf_commit(out, (size_t)(put_change(painter, start, &change) - start));
    painter->shown[row] = row_keep(painter->shown[row], prepared.packed);
    return true;
}

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out)
{
    uint8_t *start = buf_reserve(out, MOVE_MAX);

    if (start)
        buf_commit(out, (size_t)(put_move(painter, start, row, column) - start));
}
