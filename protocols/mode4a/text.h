/*
 * The text in Mode 4A frames. A WRITE is first decoded to a script: printable ASCII and a few marks
 * of our own, so nothing that a host sends can reach a terminal as a control sequence. The script
 * waits in the ring, where it takes at most one byte more than the WRITE's data did.
 */
#pragma once

#include "protocols/mode4a/frame.h"

enum {
    MODE4A_COLUMNS = 80,
    MODE4A_SCRIPT_MAX = 16 * MODE4A_LONG_DATA_MAX + 1, /* of one WRITE, also on paper */
    MODE4A_RENDER_GROWTH = 15, /* the most that one byte of script becomes */
    MODE4A_PRINT_GROWTH = 3,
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

/* Where a printer's carriage stands. All zeros at the start of a listing. */
struct mode4a_carriage {
    bool has_printed; /* a line, whose end waits for the carriage control of the next */
    bool mid_line;
};

/*
 * Obeys the carriage control in the first column of `paper`. It gives text with LF, FF, and CR for
 * overprinting, at most MODE4A_PRINT_GROWTH times as long. The listing still needs its last LF.
 */
void mode4a_print(struct mode4a_carriage *carriage, enum mode4a_dialect dialect, struct span paper,
                  struct buf *out);

/* The ASCII character that goes on the line for a typed one, or 0 if the line cannot carry it. */
char mode4a_carried(enum mode4a_dialect dialect, uint32_t code);

/* Appends ASCII in the dialect's code, with a blank for what cannot be carried. */
void mode4a_encode_text(enum mode4a_dialect dialect, struct span text, struct buf *data);

void mode4a_encode_line_end(enum mode4a_dialect dialect, struct buf *data);

/* Text as the data of a READ for a typed line. */
void mode4a_encode_line(enum mode4a_dialect dialect, struct span line, struct buf *data);
