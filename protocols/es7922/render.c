#include "protocols/es7922/render.h"

#include "protocols/base/utf8.h"
#include "protocols/es7922/graphics.h"

/*
 * The colours F0 to FF. The neutral two are the ground's own, and blue is the bright one, since
 * plain blue is too dark on black.
 */
static const uint8_t inks[16] = {
    INK_DEFAULT,
    INK_BLUE + INK_BRIGHT,
    INK_RED,
    INK_MAGENTA + INK_BRIGHT,
    INK_GREEN,
    INK_CYAN,
    INK_YELLOW + INK_BRIGHT,
    INK_DEFAULT,
    INK_BLACK,
    INK_BLUE,
    INK_YELLOW,
    INK_MAGENTA,
    INK_GREEN + INK_BRIGHT,
    INK_CYAN + INK_BRIGHT,
    INK_WHITE,
    INK_WHITE + INK_BRIGHT,
};

void font_init(struct font *font, const struct codepage *page)
{
    for (unsigned byte = 0; byte < 256; byte++)
        font->characters[byte] = graphics_shape(page, (uint8_t)byte);
}

static uint8_t base_colour(uint8_t attribute)
{
    bool intense = (attribute & FIELD_DISPLAY) == FIELD_INTENSE;

    if (attribute & FIELD_PROTECTED)
        return intense ? COLOUR_NEUTRAL_WHITE : COLOUR_BLUE;
    return intense ? COLOUR_RED : COLOUR_GREEN;
}

static uint16_t style_of(const struct cell *cell, const struct cell *field)
{
    uint8_t foreground = cell->foreground ? cell->foreground : field->foreground;
    uint8_t background = cell->background ? cell->background : field->background;
    unsigned highlight = cell->highlight ? cell->highlight : field->highlight;
    unsigned style = inks[(foreground ? foreground : base_colour(field->code)) & 0x0F] |
                     inks[background & 0x0F] << STYLE_BACKGROUND_SHIFT;

    if ((highlight & HIGHLIGHT_INTENSE) || (field->code & FIELD_DISPLAY) == FIELD_INTENSE)
        style |= STYLE_BOLD;
    if (highlight & HIGHLIGHT_BLINK)
        style |= STYLE_BLINK;
    if (highlight & HIGHLIGHT_REVERSE)
        style |= STYLE_REVERSE;
    if (highlight & HIGHLIGHT_UNDERSCORE)
        style |= STYLE_UNDERLINE;
    return (uint16_t)style;
}

uint16_t render_field_style(const struct cell *field)
{
    return style_of(field, field);
}

struct renderer render_start(const struct screen *screen, const struct font *font)
{
    static const struct cell unformatted = {0};
    const struct cell *field = screen_field(screen, 0);

    return (struct renderer){screen, font, screen->cells, field ? field : &unformatted};
}

/* All of a cell but its code, as a number that is quick to compare. */
static uint32_t look_of(const struct cell *cell)
{
    uint32_t bits;

    memcpy(&bits, cell, sizeof bits);
    return bits & ~cell_bits((struct cell){.code = 0xFF});
}

/* False, with nothing done, unless all cells of the block have that look. */
static bool render_block(const struct cell *restrict cells, uint32_t look,
                         const uint16_t *restrict characters, uint16_t style,
                         struct glyph *restrict glyphs)
{
    uint32_t blank = glyph_of(' ', style).bits, styled = (uint32_t)style << 16, others = 0;
    uint16_t codes[GLYPH_BLOCK];

#pragma GCC unroll 4
    for (size_t i = 0; i < GLYPH_BLOCK; i++)
        others |= look_of(&cells[i]) ^ look;
    if (others)
        return false;
#pragma GCC unroll 16
    for (size_t i = 0; i < GLYPH_BLOCK; i++)
        codes[i] = characters[cells[i].code];
    for (size_t i = 0; i < GLYPH_BLOCK; i++)
        glyphs[i].bits = codes[i] == ' ' ? blank : styled | codes[i];
    return true;
}

/* Renders the characters that look like the first, `limit` at most. Returns how many. */
static size_t render_run(const struct renderer *renderer, size_t limit, struct glyph *glyphs)
{
    const struct cell *cells = renderer->next, *field = renderer->field;
    const uint16_t *characters = renderer->font->characters;
    uint32_t look = look_of(cells);
    uint16_t style = style_of(cells, field);
    size_t count = 0;

    if ((field->code & FIELD_DISPLAY) == FIELD_HIDDEN) {
        glyphs[count++] = glyph_of(' ', style_of(field, field));
    } else if (cells->escaped || cells->apl || field->apl) {
        glyphs[count++] = glyph_of(graphics_apl_shape(cells->code), style);
    } else {
        while (count + GLYPH_BLOCK <= limit &&
               render_block(cells + count, look, characters, style, glyphs + count))
            count += GLYPH_BLOCK;
        for (; count < limit && look_of(&cells[count]) == look; count++)
            glyphs[count] = glyph_of(characters[cells[count].code], style);
    }
    return count;
}

void render_row(struct renderer *renderer, struct glyph *glyphs)
{
    size_t columns = renderer->screen->columns;

    for (size_t column = 0, count; column < columns; column += count, renderer->next += count) {
        if (renderer->next->is_field) {
            renderer->field = renderer->next;
            glyphs[column] = glyph_of(' ', 0);
            count = 1;
        } else {
            count = render_run(renderer, columns - column, glyphs + column);
        }
    }
}

void render_text(const struct screen *screen, const struct font *font, struct buf *out)
{
    struct renderer renderer = render_start(screen, font);
    struct glyph glyphs[SCREEN_COLUMNS_MAX] = {0};

    for (unsigned row = 0; row < screen->rows; row++) {
        size_t end = buf_len(out);

        render_row(&renderer, glyphs);
        for (unsigned column = 0; column < screen->columns; column++) {
            uint16_t code = (uint16_t)glyphs[column].bits;

            utf8_append(out, code ? code : ' ');
            end = code > ' ' ? buf_len(out) : end;
        }
        buf_truncate(out, end);
        buf_append_u8(out, '\n');
    }
}
