/*
 * The screen buffer of a 3270 display: a ring of cells, each a character or the attribute that
 * starts a field. A field runs up to the next attribute, round the end if need be. A screen with
 * no attribute is unformatted, and behaves as one unprotected field.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "protocols/es7922/codes.h"

enum { SCREEN_MODEL_MIN = 2, SCREEN_MODEL_MAX = 5 };

/* An address has 14 bits. No screen is smaller than 80x24, or has more rows than columns. */
enum {
    SCREEN_CELLS_MAX = 16383,
    SCREEN_COLUMNS_MAX = SCREEN_CELLS_MAX / 24,
    SCREEN_ROWS_MAX = 127
};

/* Zero in an extended attribute means "as the field", and in a field's, "as the device". */
struct cell {
    uint8_t code; /* EBCDIC, or the FIELD_BITS of an attribute */
    uint8_t foreground, background;
    uint8_t highlight : 4;
    bool is_field : 1;
    bool apl : 1;     /* from the APL set by its character set attribute */
    bool escaped : 1; /* from the APL set by Graphic Escape */
    bool typed : 1;   /* by the operator; of an attribute: the operator has changed its field */
};

/* A cell as a number, with which many can be made or compared at once. */
static inline uint32_t cell_bits(struct cell cell)
{
    uint32_t bits;

    _Static_assert(sizeof cell == sizeof bits, "a cell is four bytes");
    memcpy(&bits, &cell, sizeof bits);
    return bits;
}

struct screen_size {
    unsigned rows, columns;
};

struct screen {
    struct cell *cells;
    struct screen_size largest;
    struct screen_size sizes[2]; /* the default and the alternate */
    bool alternate;
    unsigned rows, columns, size; /* as they are now */
    unsigned cursor;
    unsigned host_cursor; /* where the last erase or Insert Cursor put it */
};

/* The alternate size of a model. The default size of every model is that of model 2. */
struct screen_size screen_model_size(unsigned model);

/* The largest model that fits, or model 2. */
unsigned screen_model_for(unsigned rows, unsigned columns);

/* The largest size that fits and that a screen can have, or 80x24. Rows give way first. */
struct screen_size screen_size_for(unsigned rows, unsigned columns);

/* False without memory. */
bool screen_init(struct screen *screen, struct screen_size largest);
void screen_release(struct screen *screen);

/* Makes `largest` the alternate size, from the next erase on. False without memory. */
bool screen_enlarge(struct screen *screen, struct screen_size largest);

/* From the next erase on. Neither may be larger than `largest`. */
void screen_set_sizes(struct screen *screen, struct screen_size usual,
                      struct screen_size alternate);

/* Fills the screen with nulls, at the default or the alternate size, and homes the cursor. */
void screen_erase(struct screen *screen, bool alternate);

/* Empties the unprotected fields, resets their modified tags, and puts the cursor in the first. */
void screen_erase_input(struct screen *screen);

/* Adds a character or EBCDIC_NL at the cursor, as a typewriter would, and scrolls at the bottom. */
void screen_print(struct screen *screen, uint8_t code);

static inline unsigned screen_next(const struct screen *screen, unsigned address)
{
    return address + 1 < screen->size ? address + 1 : 0;
}

static inline unsigned screen_previous(const struct screen *screen, unsigned address)
{
    return (address > 0 ? address : screen->size) - 1;
}

/* Nulls a character and keeps the look of its cell. */
static inline void cell_erase(struct cell *cell)
{
    cell->code = EBCDIC_NULL;
    cell->apl = cell->escaped = cell->typed = false;
}

/* The first attribute from `address` to the end of the screen, or else the screen's size. */
unsigned screen_find_field(const struct screen *screen, unsigned address);

/* The attribute at or before `address`. NULL on an unformatted screen. */
struct cell *screen_field(const struct screen *screen, unsigned address);

/* Whether the operator may change the cell. */
bool screen_is_input(const struct screen *screen, unsigned address);

/* Whether the cell is the first character of an unprotected field. */
bool screen_starts_input(const struct screen *screen, unsigned address);

/* The start of the first unprotected field after `address`, round the end, or 0 if none. */
unsigned screen_next_input(const struct screen *screen, unsigned address);
