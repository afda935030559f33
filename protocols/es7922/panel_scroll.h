/*
 * A line's output as scrolling lines, for a real 3270 to show. It follows the controls that move a
 * terminal's cursor and erase its text, and drops all others.
 */
#pragma once

#include "protocols/ansi/inert.h"
#include "protocols/base/utf8.h"
#include "protocols/es7922/panel.h"

enum { SCROLL_ROWS = 21, SCROLL_KEPT = 10 * SCROLL_ROWS };

/* The owner may clear `alarm`. The other members are private. */
struct scroll {
    bool alarm;
    const struct codepage *page;
    uint8_t lines[SCROLL_KEPT][PANEL_COLUMNS]; /* a ring, in EBCDIC */
    unsigned top, above;                       /* the screen's first line, and how many are older */
    unsigned row, column; /* the column is PANEL_COLUMNS when the next character will wrap */
    unsigned last_row;    /* of the scrolling region */
    struct inert_filter filter;
    struct utf8_decoder utf8;
    uint8_t state, count;
    unsigned parameters[2];
};

void scroll_init(struct scroll *scroll, const struct codepage *page);

/* Takes UTF-8 for an ANSI terminal, in any number of pieces. */
void scroll_write(struct scroll *scroll, struct span output);

/* The same on lines of its own. */
void scroll_say(struct scroll *scroll, const char *text);

/* How many lines have scrolled off the top and are still kept. */
unsigned scroll_lines_above(const struct scroll *scroll);

/* Whether the cursor's line, or else the one before, reads like a prompt for a password. */
bool scroll_asks_for_password(const struct scroll *scroll);

/* Writes the top SCROLL_ROWS rows of a panel, as they were `back` lines ago. It sets no field. */
void scroll_draw(const struct scroll *scroll, struct panel panel, unsigned back);
