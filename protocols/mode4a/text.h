/*
 * The text in Mode 4A frames. A WRITE is first decoded to a script: printable ASCII and a few marks
 * of our own, so nothing that a host sends can reach a terminal as a control sequence. The script
 * waits in the ring, where it takes at most one byte more than the WRITE's data did.
 */
#pragma once

#include "protocols/mode4a/frame.h"

enum {
    MODE4A_COLUMNS = 80,
    MODE4A_SCRIPT_MAX = 16 * MODE4A_DATA_MAX, /* of one WRITE, and also its text for the printer */
    MODE4A_RENDER_GROWTH = 15,                /* the most that one byte of script becomes */
};

enum mode4a_medium {
    MODE4A_ROLL,  /* a terminal on which CLEAR-WRITE and RESET-WRITE start a fresh line */
    MODE4A_PAGE,  /* one on which they clear the screen, or home the cursor */
    MODE4A_PAPER, /* a text file */
};

/* `after_cr` carries a line end from one WRITE to the next. */
void mode4a_decode(enum mode4a_dialect dialect, const struct mode4a_frame *write, bool *after_cr,
                   struct buf *script);

/* `mid_line` says whether something stands before the cursor. */
void mode4a_render(struct span script, enum mode4a_medium medium, bool mid_line, struct buf *out);

/* The ASCII character that goes on the line for a typed one, or 0 if the line cannot carry it. */
char mode4a_carried(enum mode4a_dialect dialect, uint32_t code);

/* Appends ASCII in the dialect's code, with a blank for what cannot be carried. */
void mode4a_encode_text(enum mode4a_dialect dialect, struct span text, struct buf *data);

/* The same, as the data of a READ for a typed line. */
void mode4a_encode_line(enum mode4a_dialect dialect, struct span line, struct buf *data);
