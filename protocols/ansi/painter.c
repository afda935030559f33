#include "protocols/ansi/painter.h"

#include <stdlib.h>
#include <uniwidth.h>

#include "protocols/ansi/packed_row.h"

enum {
    MOVE_MAX = sizeof "\033[1000;1000H",
    PEN_MAX = sizeof "\033[0;1;4;5;7;97;107m",
    CELL_MAX = PEN_MAX + 4 + MOVE_MAX,
    ERASE_COST = sizeof "\033[K" - 1,
    SKIP_COST = sizeof "\033[9C" - 1, /* a gap of up to so many cells is written, and not skipped */
};

_Static_assert(PAINTER_COLUMNS_MAX + SKIP_COST <= COLUMN_SET_SIZE, "a plan ends in a skip");

static const union packed_room BLANK_ROW;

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
        painter->shown[row] = row_keep(NULL, &BLANK_ROW.row);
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

/* A combining mark is given a blank to stand on. Terminals disagree on where the cursor is then. */
static uint8_t *put_mark(struct painter *painter, uint8_t *out, uint16_t code, unsigned column)
{
    *out++ = ' ';
    out = put_character(out, code);
    painter->column = painter->grid.columns;
    return column + 1 < painter->grid.columns ? put_move(painter, out, painter->row, column + 1)
                                              : out;
}

static uint8_t *put_cell(struct painter *painter, uint8_t *out, struct glyph glyph, unsigned column)
{
    uint16_t style = (uint16_t)(glyph.bits >> 16), code = (uint16_t)glyph.bits;

    if (glyph.bits ? style != painter->pen : painter->pen & STYLE_SHOWS_ON_BLANK)
        out = put_pen(painter, out, style);
    if (code >= 0x300 && uc_width(code, "UTF-8") == 0)
        return put_mark(painter, out, code, column);
    return put_character(out, code);
}

/* A row as this terminal can show it. */
struct prepared_row {
    unsigned number;
    const struct glyph *glyphs;
    const struct packed_row *packed;
    struct glyph reduced[PAINTER_COLUMNS_MAX];
    union packed_room room;
};

static void put_plain_block(uint8_t *restrict out, const uint8_t *restrict text)
{
    for (unsigned i = 0; i < GLYPH_BLOCK; i++)
        out[i] = MAX_OF(text[i], ' ');
}

/* Writes the cells from the cursor up to `end`. */
static uint8_t *put_cells(struct painter *painter, uint8_t *out, const struct prepared_row *row,
                          unsigned end)
{
    const struct packed_row *packed = row->packed;
    unsigned start = painter->column;

    if (row_is_plain(packed) && end <= packed->length && packed->style == painter->pen &&
        !(painter->pen & STYLE_SHOWS_ON_BLANK)) {
        for (unsigned at = start; at < end; at += GLYPH_BLOCK)
            put_plain_block(out + at - start, packed->bytes + at);
        out += end - start;
    } else {
        for (unsigned at = start; at < end; at++)
            out = put_cell(painter, out, row->glyphs[at], at);
    }
    painter->column = end;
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

/* The cells of a row that have to be written, each with the next few, which cost bytes too. */
struct plan {
    struct column_set paid;
    unsigned first, end, cost;
};

/* For those of `needed` from `first` up to `end`. */
static void make_plan(struct plan *plan, const struct column_set *needed, unsigned first,
                      unsigned end)
{
    uint64_t carried = 0;

    _Static_assert(SKIP_COST == 4, "a term for each");
    plan->first = first;
    plan->end = end + SKIP_COST;
    plan->cost = 0;
    for (unsigned base = first - first % COLUMN_WORD; base < plan->end; base += COLUMN_WORD) {
        uint64_t word = column_set_word(needed, base, first, end);
        uint64_t paid = carried | word | word << 1 | word << 2 | word << 3 | word << 4;

        carried = word >> 63 | word >> 62 | word >> 61 | word >> 60;
        plan->paid.words[base / COLUMN_WORD] = paid;
        plan->cost += (unsigned)__builtin_popcountll(paid);
    }
}

static uint8_t *put_plan(struct painter *painter, uint8_t *out, const struct prepared_row *row,
                         const struct plan *plan)
{
    for (unsigned at = plan->first;
         (at = column_set_next(&plan->paid, true, at, plan->end)) < plan->end;) {
        out = put_move(painter, out, row->number, at);
        at = column_set_next(&plan->paid, false, at, plan->end);
        out = put_cells(painter, out, row, at - SKIP_COST);
    }
    return out;
}

/* How a row differs from what the terminal shows. */
struct change {
    struct column_set changed, filled;
    unsigned first;
    unsigned length, old_length; /* without trailing blanks */
};

/* The shorter of two ways: over what is there, or after erasing from the first change on. */
static uint8_t *put_change(struct painter *painter, uint8_t *out, const struct prepared_row *row,
                           const struct change *change)
{
    bool erases = painter->can.erases_line && change->old_length > change->first;
    bool erases_end = erases && change->old_length >= change->length + ERASE_COST;
    unsigned column = change->first;
    struct plan over, after;

    make_plan(&over, &change->changed, column,
              erases_end ? change->length : MAX_OF(change->length, change->old_length));
    if (erases)
        make_plan(&after, &change->filled, column, change->length);
    if (!erases || after.cost + (erases_end ? 0 : ERASE_COST) >= over.cost) {
        out = put_plan(painter, out, row, &over);
        return erases_end ? put_erase(painter, out, row->number, change->length) : out;
    }
    while (column > 0 && row->glyphs[column - 1].bits == 0)
        column--;
    return put_plan(painter, put_erase(painter, out, row->number, column), row, &after);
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

/* Returns whether the terminal has it already. */
static bool prepare(const struct painter *painter, unsigned number, const struct glyph *glyphs,
                    struct prepared_row *row)
{
    const struct packed_row *shown = painter->shown[number];
    unsigned columns = usable_columns(painter, number);

    row->number = number;
    row->glyphs = glyphs;
    if (painter->can.colours < 16 || painter->can.styles != STYLE_FLAGS) {
        for (unsigned column = 0; column < columns; column++)
            row->reduced[column] = within_abilities(&painter->can, glyphs[column]);
        row->glyphs = row->reduced;
    }
    row->packed = row_pack(row->glyphs, columns, &row->room);
    return shown && row_equal(shown, row->packed);
}

bool painter_shows(const struct painter *painter, unsigned row, const struct glyph *glyphs)
{
    struct prepared_row prepared;

    return prepare(painter, row, glyphs, &prepared);
}

static void compare(const struct painter *painter, const struct prepared_row *row,
                    struct change *change)
{
    const struct packed_row *shown = painter->shown[row->number];

    change->changed = change->filled = (struct column_set){0};
    row_compare(row->packed, shown ? shown : &BLANK_ROW.row, &change->changed, &change->filled);
    if (!shown)
        memset(&change->changed, 0xFF, sizeof change->changed);
    change->length = row->packed->length;
    change->old_length = shown ? shown->length : usable_columns(painter, row->number);
    change->first = column_set_next(&change->changed, true, 0, change->length);
}

bool painter_row(struct painter *painter, unsigned row, const struct glyph *glyphs, struct buf *out)
{
    size_t most = (size_t)CELL_MAX * (painter->grid.columns + 1) + 2 * MOVE_MAX;
    struct prepared_row prepared;
    struct change change;

    if (prepare(painter, row, glyphs, &prepared))
        return true;
    uint8_t *start = most <= buf_room(out) ? buf_reserve(out, most) : NULL;

    if (!start)
        return false;
    compare(painter, &prepared, &change);
    buf_commit(out, (size_t)(put_change(painter, start, &prepared, &change) - start));
    painter->shown[row] = row_keep(painter->shown[row], prepared.packed);
    return true;
}

void painter_place_cursor(struct painter *painter, unsigned row, unsigned column, struct buf *out)
{
    uint8_t *start = buf_reserve(out, MOVE_MAX);

    if (start)
        buf_commit(out, (size_t)(put_move(painter, start, row, column) - start));
}
