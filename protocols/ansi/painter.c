#include "protocols/ansi/painter.h"

#include <stdlib.h>

#include "protocols/ansi/packed_row.h"

enum {
    MOVE_MAX = sizeof "\033[1000;1000H",
    PEN_MAX = sizeof "\033[0;1;4;5;7;97;107m",
    CELL_MAX = PEN_MAX + 3, /* a cell that is skipped pays for the move past it */
    ERASE_COST = sizeof "\033[K" - 1,
    SKIP_COST = sizeof "\033[9C" - 1, /* a gap of up to so many cells is written, and not skipped */
    ROW_ROOM = PAINTER_COLUMNS_MAX + 3 * GLYPH_BLOCK,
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

static uint8_t *put_cell(struct painter *painter, uint8_t *out, struct glyph glyph)
{
    uint16_t style = (uint16_t)(glyph.bits >> 16);

    if (glyph.bits ? style != painter->pen : painter->pen & STYLE_SHOWS_ON_BLANK)
        out = put_pen(painter, out, style);
    return put_character(out, (uint16_t)glyph.bits);
}

/* Writes the cells from the cursor up to `end`. */
static uint8_t *put_cells(struct painter *painter, uint8_t *out, const struct glyph *wanted,
                          unsigned end)
{
    for (unsigned at = painter->column; at < end; at += GLYPH_BLOCK) {
        unsigned len = MIN_OF(end - at, (unsigned)GLYPH_BLOCK);

        if (glyphs_narrow(wanted + at, painter->pen,
                          painter->pen & STYLE_SHOWS_ON_BLANK ? 0x80 : ' ', out)) {
            out += len;
            continue;
        }
        for (unsigned i = 0; i < len; i++)
            out = put_cell(painter, out, wanted[at + i]);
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

/* The cells of a row that have to be written, one way or another. */
struct plan {
    uint8_t needed[SKIP_COST + ROW_ROOM]; /* 0 or 1; the row starts at SKIP_COST */
    uint8_t paid[ROW_ROOM];               /* those, and the next few, which cost bytes too */
    unsigned end, cost;
};

static void mark_differences(const struct glyph *restrict wanted,
                             const struct glyph *restrict shown, uint8_t *restrict needed)
{
    for (unsigned i = 0; i < GLYPH_BLOCK; i++)
        needed[i] = wanted[i].bits != shown[i].bits;
}

static unsigned mark_paid(const uint8_t *restrict needed, uint8_t *restrict paid)
{
    uint8_t count = 0;

    _Static_assert(SKIP_COST == 4, "a term for each");
    for (size_t i = 0; i < GLYPH_BLOCK; i++) {
        paid[i] = needed[i] | needed[i + 1] | needed[i + 2] | needed[i + 3] | needed[i + 4];
        count += paid[i];
    }
    return count;
}

/* For the cells from `first` up to `end`, over a row that shows `shown`. */
static void make_plan(struct plan *plan, const struct glyph *wanted, const struct glyph *shown,
                      unsigned first, unsigned end)
{
    uint8_t *needed = plan->needed + SKIP_COST;

    memset(needed + first - SKIP_COST, 0, SKIP_COST);
    for (size_t at = first; at < end; at += GLYPH_BLOCK)
        mark_differences(wanted + at, shown + at, needed + at);
    memset(needed + end, 0, 2 * GLYPH_BLOCK);
    plan->end = end;
    plan->cost = 0;
    for (size_t at = first; at <= end + SKIP_COST; at += GLYPH_BLOCK)
        plan->cost += mark_paid(plan->needed + at, plan->paid + at);
}

/* The part of a row that is to change. */
struct change {
    const struct glyph *wanted;
    unsigned row, first;
    unsigned length, old_length; /* without trailing blanks */
    struct glyph shown[ROW_ROOM];
};

static uint8_t *put_plan(struct painter *painter, uint8_t *out, const struct change *change,
                         const struct plan *plan)
{
    const uint8_t *needed = plan->needed + SKIP_COST, *next;

    for (unsigned at = change->first; (next = memchr(needed + at, 1, plan->end - at));) {
        unsigned start = (unsigned)(next - needed);
        const uint8_t *unpaid = memchr(plan->paid + start, 0, plan->end + SKIP_COST + 1 - start);

        at = (unsigned)(unpaid - plan->paid) - SKIP_COST;
        out = put_cells(painter, put_move(painter, out, change->row, start), change->wanted, at);
    }
    return out;
}

/* The shorter of two ways: over what is there, or after erasing the row from the first change on.
 */
static uint8_t *put_change(struct painter *painter, uint8_t *out, const struct change *change)
{
    static const struct glyph BLANKS[ROW_ROOM];
    bool erases = painter->can.erases_line && change->old_length > change->first;
    bool erases_end = erases && change->old_length >= change->length + ERASE_COST;
    unsigned column = change->first;
    struct plan over, after;

    make_plan(&over, change->wanted, change->shown, column,
              erases_end ? change->length : MAX_OF(change->length, change->old_length));
    if (erases)
        make_plan(&after, change->wanted, BLANKS, column, change->length);
    if (!erases || after.cost + (erases_end ? 0 : ERASE_COST) >= over.cost) {
        out = put_plan(painter, out, change, &over);
        return erases_end ? put_erase(painter, out, change->row, change->length) : out;
    }
    while (column > 0 && change->wanted[column - 1].bits == 0)
        column--;
    return put_plan(painter, put_erase(painter, out, change->row, column), change, &after);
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
    unsigned length;
    struct span packed;
    struct glyph glyphs[ROW_ROOM];
    uint8_t storage[PACKED_GLYPH_MAX * ROW_ROOM];
};

/* Returns whether the terminal has it already. */
static bool prepare(const struct painter *painter, unsigned row, const struct glyph *glyphs,
                    struct prepared_row *prepared)
{
    const struct packed_row *shown = painter->shown[row];
    unsigned length = usable_columns(painter, row);

    memcpy(prepared->glyphs, glyphs, sizeof *glyphs * length);
    memset(prepared->glyphs + length, 0, sizeof *glyphs * GLYPH_BLOCK);
    if (painter->can.colours < 16 || painter->can.styles != STYLE_FLAGS)
        for (unsigned column = 0; column < length; column++)
            prepared->glyphs[column] = within_abilities(&painter->can, glyphs[column]);
    while (length > 0 && prepared->glyphs[length - 1].bits == 0)
        length--;
    prepared->length = length;
    prepared->packed = row_pack(prepared->glyphs, length, prepared->storage);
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

    memset(change->shown, packed ? 0 : UNKNOWN_CELL,
           sizeof *change->shown * (columns + GLYPH_BLOCK));
    change->first = 0;
    change->old_length = packed ? row_unpack(packed, change->shown) : columns;
    while (change->first < change->length &&
           change->wanted[change->first].bits == change->shown[change->first].bits)
        change->first++;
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
    change.wanted = prepared.glyphs;
    change.length = prepared.length;
    change.row = row;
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
