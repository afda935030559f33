/* The keys of a 3270 keyboard, and what they do to a station. Details follow x3270. */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/es7922/station.h"

enum action {
    ACTION_CHARACTER, /* see keyboard_character() */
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
    ACTION_MOVE, /* see keyboard_move() */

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
    uint32_t value;
};

/* In the value of a character, above its EBCDIC code: it is from the APL set. */
enum { STROKE_ESCAPED = 0x100 };

/*
 * The stroke that types a character, through Graphic Escape if only the APL set has it. Without
 * such a graphic it is ACTION_INVALID, so no key can put an order into the data stream.
 */
struct stroke keyboard_character(uint32_t code, const struct codepage *page);

/* The stroke that moves the cursor to a cell, counted from 0, if the screen has that. */
struct stroke keyboard_move(unsigned row, unsigned column);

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
 * ORDER_GE may stand before a character. The host must not have the keyboard.
 */
bool keyboard_enter(struct station *station, struct span text);

/*
 * Erases what has been typed, keeps the fields that were edited out of the next read, and puts the
 * cursor back where the host had it.
 */
void keyboard_take_back(struct station *station);
