/*
 * Screens that the gateway itself draws on a real 3270, as records, and the answers to them. They
 * are 24x80 and use no extended attributes, so every model shows them.
 */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/base/codepage.h"
#include "protocols/es7922/codes.h"

enum { PANEL_ROWS = 24, PANEL_COLUMNS = 80, PANEL_RECORD_MAX = 4096 };

struct panel {
    struct buf *out;
    const struct codepage *page;
};

static inline unsigned panel_at(unsigned row, unsigned column)
{
    return row * PANEL_COLUMNS + column;
}

/* Starts a record that frees the keyboard. */
void panel_begin(struct panel panel, bool erase);

/* Starts a Write with that control character. */
void panel_begin_write(struct panel panel, uint8_t wcc);

/* `?` for a control, and for what the page lacks. */
uint8_t panel_encode(const struct codepage *page, uint32_t code);

/* Takes a line of UTF-8 text with its end, or as many of its words as fit `width`. */
struct span panel_take_row(struct span *text, unsigned width);
unsigned panel_count_rows(const char *text, unsigned width);

/* Starts a field whose first character is at `at`. */
void panel_field_start(struct panel panel, unsigned at, uint8_t attribute);

/* Replaces a whole row, inside whatever field it is in. */
void panel_row(struct panel panel, unsigned row, struct span ebcdic);

/* Protected rows at their full width, from `row` on. Takes from `text` what fits before `end`. */
void panel_lines(struct panel panel, unsigned row, unsigned end, struct span *text);

/* UTF-8 text at `at`, which follows its attribute, up to the end of the row. */
void panel_text(struct panel panel, unsigned at, uint8_t attribute, const char *text);

/* A message over as many of the last rows as it needs, or of those before the row `end`. */
void panel_message(struct panel panel, const char *text);
void panel_message_above(struct panel panel, unsigned end, const char *text);
enum { PANEL_MESSAGE_WIDTH = PANEL_COLUMNS - 2, PANEL_MESSAGE_ROWS = 7 };

/* An input field that holds `text`, and is sent back whether or not it is changed. */
void panel_input(struct panel panel, unsigned at, unsigned width, uint8_t attribute,
                 const char *text);
void panel_cursor(struct panel panel, unsigned at);

/*
 * Lines of text above an input row, for a 3270 that knows nothing else. `*position` is where the
 * last text ended, or 0 to start afresh, as a full screen does too. Takes from `text`, which is in
 * EBCDIC, as much as one record holds.
 */
void panel_print(struct panel panel, unsigned *position, struct span *text);
enum { PANEL_PRINT_INPUT = (PANEL_ROWS - 1) * PANEL_COLUMNS + 1 };

struct panel_answer {
    uint8_t aid;
    unsigned cursor;
    struct span fields;
};

struct panel_answer panel_read(struct span record);

/* What the input field at `at` holds, in EBCDIC. */
struct span panel_field(const struct panel_answer *answer, unsigned at);

/* The same in UTF-8, as far as it fits, without controls. */
void panel_field_text(const struct panel_answer *answer, unsigned at, const struct codepage *page,
                      char *text, size_t size);

/* Whether a host's record is a write of any kind, erases the screen, or frees the keyboard. */
bool panel_is_written_by(struct span record);
bool panel_is_erased_by(struct span record);
bool panel_is_unlocked_by(struct span record);
