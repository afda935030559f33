/*
 * The line editor for hosts that take whole lines. Keys go in, and the echo for an ANSI terminal
 * comes out. Backspace and cursor-left step back, Ctrl+W erases a word, Ctrl+U the line, and Ctrl+R
 * shows it again. Function keys do nothing. What the line cannot carry rings the bell.
 *
 * The editor follows the cursor's column, so that it can step back over a wrapped line, and lift
 * the line off the screen while the host writes.
 */
#pragma once

#include "protocols/ansi/keys.h"

enum {
    EDITOR_LINE_MAX = 1024,                      /* characters */
    EDITOR_ECHO_MAX = 20 * EDITOR_LINE_MAX + 16, /* the most echo that one call gives */
};

#define EDITOR_HELP "Backspace erases a character, Ctrl+W a word, and Ctrl+U the line.\n"

/* Starts as all zeros but for `columns`. The owner may change that, and read `column` and `len`. */
struct editor {
    unsigned columns; /* of the window */
    unsigned column;  /* equals `columns` when the next character will wrap */
    size_t len;
    uint32_t line[EDITOR_LINE_MAX];
    uint8_t escape; /* how far into an escape sequence the host's output is */
};

/* Obeys a key that is not text and does not end the line. */
void editor_command(struct editor *editor, const struct key *key, struct buf *echo);

/* Adds a character, or rings the bell and returns false if the line is full. */
bool editor_add(struct editor *editor, uint32_t code, struct buf *echo);

/* Empties the line, which the owner has read, and moves to the next row. */
void editor_finish(struct editor *editor, struct buf *echo);

/* Erases the last character, if there is one. */
void editor_step_back(struct editor *editor, struct buf *echo);

/* Takes the line off the screen, and puts it back wherever the cursor is by then. */
void editor_hide(struct editor *editor, struct buf *echo);
void editor_show(struct editor *editor, struct buf *echo);

/* Shows the line on a fresh row, unless it is empty. */
void editor_repeat(struct editor *editor, struct buf *echo);

/* Notes where other output, in UTF-8, leaves the cursor. */
void editor_follow(struct editor *editor, struct span output);
