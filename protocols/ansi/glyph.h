/* A character of one column, and how it looks. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum ink {
    INK_DEFAULT,
    INK_BLACK,
    INK_RED,
    INK_GREEN,
    INK_YELLOW,
    INK_BLUE,
    INK_MAGENTA,
    INK_CYAN,
    INK_WHITE,
    INK_BRIGHT = 8, /* to add to a colour */
};

/* A style is the foreground's ink, the background's above it, and these flags. */
enum {
    STYLE_FOREGROUND = 0x1F,
    STYLE_BACKGROUND_SHIFT = 5,
    STYLE_BACKGROUND = STYLE_FOREGROUND << STYLE_BACKGROUND_SHIFT,
    STYLE_BOLD = 0x0400,
    STYLE_UNDERLINE = 0x0800,
    STYLE_BLINK = 0x1000,
    STYLE_REVERSE = 0x2000,
    STYLE_FLAGS = STYLE_BOLD | STYLE_UNDERLINE | STYLE_BLINK | STYLE_REVERSE,
    STYLE_SHOWS_ON_BLANK = STYLE_BACKGROUND | STYLE_UNDERLINE | STYLE_REVERSE,
};

/* Make one with glyph_of(). */
struct glyph {
    uint32_t bits;
};

/* `code` has one column, or is a combining mark. All spaces that look alike are equal. */
static inline struct glyph glyph_of(uint16_t code, uint16_t style)
{
    bool blank = code == ' ' && !(style & STYLE_SHOWS_ON_BLANK);

    return (struct glyph){blank ? 0 : (uint32_t)style << 16 | code};
}

/* Loops over this many glyphs, with no branch inside, become a few vector instructions. */
enum { GLYPH_BLOCK = 16 };
