/* The keys of a 3270 keyboard, and what they do to a station. Details follow x3270. */
#pragma once

#include "protocols/es7922/station.h"

enum action {
    ACTION_CHARACTER, /* `value` is in EBCDIC */
    ACTION_DUP,
    ACTION_FIELD_MARK,
    ACTION_DELETE,
    ACTION_BACKSPACE,
    ACTION_ERASE_EOF,
    ACTION_ERASE_INPUT,
    ACTION_INSERT,
    ACTION_AID,     /* `value` is the AID */
    ACTION_INVALID, /* a character that the code page lacks */

    /* These move the cursor. */
    ACTION_UP,
    ACTION_DOWN,
    ACTION_LEFT,
    ACTION_RIGHT,
    ACTION_TAB,
    ACTION_BACK_TAB,
    ACTION_HOME,
    ACTION_FIELD_END,
    ACTION_NEW_LINE,
    ACTION_MOVE, /* `value` is 256 times the row, plus the column */

    /* These act at once, also while the host has the keyboard. */
    ACTION_RESET,
    ACTION_ATTN,
    ACTION_REPAINT,  /* this and the rest are for whoever shows the screen */
    ACTION_ALPHABET, /* `value` is true for Cyrillic */
    ACTION_DETACH,
};

struct stroke {
    uint8_t action; /* enum action */
    bool pasted;
    uint16_t value;
};

/* Whether the stroke must be held back until the host frees the keyboard. */
bool keyboard_must_wait(const struct station *station, struct stroke stroke);

/*
 * For a stroke that need not wait. One that cannot be obeyed sounds the alarm. Returns true if it
 * raised an attention: `station->aid` is set, and the host must be told.
 */
bool keyboard_press(struct station *station, struct stroke stroke);

/*
 * Puts EBCDIC `text` in place of what the cursor's field holds, or else the next input field, and
 * presses Enter. Without text it only presses Enter. False, with nothing done, if there is no room.
 * The host must not have the keyboard.
 */
bool keyboard_enter(struct station *station, struct span text);
