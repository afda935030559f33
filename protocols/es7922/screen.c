#include "protocols/es7922/screen.h"

#include <stdlib.h>
#include <string.h>

#include "protocols/base/util.h"

/* Fields are few and long, so a search passes over this many cells at a time. */
enum { STRIDE = 16 };

struct screen_size screen_model_size(unsigned model)
{
    static const struct screen_size sizes[] = {{24, 80}, {32, 80}, {43, 80}, {27, 132}};

    return sizes[model - SCREEN_MODEL_MIN];
}

unsigned screen_model_for(unsigned rows, unsigned columns)
{
    unsigned model = SCREEN_MODEL_MAX;

    while (model > SCREEN_MODEL_MIN &&
           (screen_model_size(model).rows > rows || screen_model_size(model).columns > columns))
        model--;
    return model;
}

struct screen_size screen_size_for(unsigned rows, unsigned columns)
{
    struct screen_size least = screen_model_size(SCREEN_MODEL_MIN);

    columns = MAX_OF(least.columns, MIN_OF(columns, (unsigned)SCREEN_COLUMNS_MAX));
    rows = MIN_OF(rows, MIN_OF(columns, SCREEN_CELLS_MAX / columns));
    return (struct screen_size){MAX_OF(least.rows, rows), columns};
}

bool screen_init(struct screen *screen, struct screen_size largest)
{
    screen->largest = largest;
    screen->cells = malloc(sizeof *screen->cells * largest.rows * largest.columns);
    if (!screen->cells)
        return false;
    screen_set_sizes(screen, screen_model_size(SCREEN_MODEL_MIN), largest);
    screen_erase(screen, false);
    return true;
}

void screen_release(struct screen *screen)
{
    free(screen->cells);
    screen->cells = NULL;
}

bool screen_enlarge(struct screen *screen, struct screen_size largest)
{
    size_t count = MAX_OF(largest.rows * largest.columns, screen->size);
    struct cell *cells = realloc(screen->cells, sizeof *cells * count);

    if (!cells)
        return false;
    screen->cells = cells;
    screen->largest = largest;
    screen_set_sizes(screen, screen_model_size(SCREEN_MODEL_MIN), largest);
    return true;
}

void screen_set_sizes(struct screen *screen, struct screen_size usual, struct screen_size alternate)
{
    screen->sizes[false] = usual;
    screen->sizes[true] = alternate;
}

void screen_erase(struct screen *screen, bool alternate)
{
    struct screen_size size = screen->sizes[alternate];

    screen->alternate = alternate;
    screen->rows = size.rows;
    screen->columns = size.columns;
    screen->size = size.rows * size.columns;
    screen->cursor = screen->host_cursor = 0;
    memset(screen->cells, 0, sizeof *screen->cells * screen->size);
}

void screen_erase_input(struct screen *screen)
{
    struct cell *field = screen_field(screen, 0);
    bool found = false;

    if (!field) {
        screen_erase(screen, screen->alternate);
        return;
    }
    screen->cursor = 0;
    for (unsigned address = 0; address < screen->size; address++) {
        struct cell *cell = &screen->cells[address];

        if (cell->is_field)
            field = cell;
        if (field->code & FIELD_PROTECTED)
            continue;
        if (!cell->is_field) {
            cell_erase(cell);
            continue;
        }
        cell->code &= (uint8_t)~FIELD_MODIFIED;
        if (!found)
            screen->cursor = screen_next(screen, address);
        found = true;
    }
}

void screen_print(struct screen *screen, uint8_t code)
{
    unsigned last_row = screen->size - screen->columns;

    if (code == EBCDIC_NL)
        screen->cursor += screen->columns - screen->cursor % screen->columns;
    else
        screen->cells[screen->cursor++] = (struct cell){.code = code};
    if (screen->cursor < screen->size)
        return;
    memmove(screen->cells, screen->cells + screen->columns, sizeof *screen->cells * last_row);
    memset(screen->cells + last_row, 0, sizeof *screen->cells * screen->columns);
    screen->cursor = last_row;
}

static bool stride_has_field(const struct cell *cells)
{
    uint32_t bits[STRIDE], any = 0;

    memcpy(bits, cells, sizeof bits);
    for (size_t i = 0; i < STRIDE; i++)
        any |= bits[i];
    return any & cell_bits((struct cell){.is_field = true});
}

unsigned screen_find_field(const struct screen *screen, unsigned address)
{
    while (address + STRIDE <= screen->size && !stride_has_field(screen->cells + address))
        address += STRIDE;
    while (address < screen->size && !screen->cells[address].is_field)
        address++;
    return address;
}

/* The last attribute from `start` up to, but not at, `end`. NULL if there is none. */
static struct cell *last_field(const struct screen *screen, unsigned start, unsigned end)
{
    while (end - start >= STRIDE && !stride_has_field(screen->cells + end - STRIDE))
        end -= STRIDE;
    while (end > start)
        if (screen->cells[--end].is_field)
            return &screen->cells[end];
    return NULL;
}

struct cell *screen_field(const struct screen *screen, unsigned address)
{
    struct cell *field = last_field(screen, 0, address + 1);

    return field ? field : last_field(screen, address + 1, screen->size);
}

bool screen_is_input(const struct screen *screen, unsigned address)
{
    const struct cell *field = screen_field(screen, address);

    return !field || (field != &screen->cells[address] && !(field->code & FIELD_PROTECTED));
}

bool screen_starts_input(const struct screen *screen, unsigned address)
{
    const struct cell *before = &screen->cells[screen_previous(screen, address)];

    return before->is_field && !(before->code & FIELD_PROTECTED) &&
           !screen->cells[address].is_field;
}

/* The first start of an unprotected field whose attribute is at `from` or later, or else the size.
 */
static unsigned find_input(const struct screen *screen, unsigned from)
{
    for (; (from = screen_find_field(screen, from)) < screen->size; from++)
        if (screen_starts_input(screen, screen_next(screen, from)))
            return screen_next(screen, from);
    return screen->size;
}

unsigned screen_next_input(const struct screen *screen, unsigned address)
{
    unsigned start = find_input(screen, address);

    if (start == screen->size)
        start = find_input(screen, 0);
    return start < screen->size ? start : 0;
}
