/* How a 3270 screen looks: its cells as Unicode characters with an ANSI terminal's colours. */
#pragma once

#include "protocols/ansi/glyph.h"
#include "protocols/base/buf.h"
#include "protocols/base/codepage.h"
#include "protocols/es7922/screen.h"

/* What each byte of a code page is shown as. It holds no control, and each fills one column. */
struct font {
    uint16_t characters[256];
};

void font_init(struct font *font, const struct codepage *page);

/* Goes down a screen from its first row. The members are private. */
struct renderer {
    const struct screen *screen;
    const struct font *font;
    const struct cell *next, *field;
};

struct renderer render_start(const struct screen *screen, const struct font *font);

/* Gives a glyph for each column of the next row. A hidden field comes out blank. */
void render_row(struct renderer *renderer, struct glyph *glyphs);

/* How a character looks that is typed into the field with this attribute. */
uint16_t render_field_style(const struct cell *field);

enum { RENDER_TEXT_MAX = 3 * SCREEN_CELLS_MAX + SCREEN_ROWS_MAX + 1 };

/* Each row as a line of UTF-8, without its trailing blanks. */
void render_text(const struct screen *screen, const struct font *font, struct buf *out);
