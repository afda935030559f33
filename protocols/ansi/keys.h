/*
 * Turns the bytes of xterm, PuTTY, the Linux console, tmux and macOS Terminal into keys. A
 * sequence may arrive in any number of pieces. One that means nothing here is dropped whole.
 * Other terminals bring a table of their own sequences.
 */
#pragma once

#include "protocols/base/utf8.h"

enum key_code {
    KEY_CHARACTER, /* `value` is its Unicode number; Ctrl+C is 'c' with KEY_CTRL */
    KEY_FUNCTION,  /* `value` is 1 to 12, or up to 20 from a terminal that has such keys */
    KEY_ENTER,     /* CR, CR LF or CR NUL; `value` is ENTER_BY_LINE_FEED or ENTER_ON_KEYPAD */
    KEY_TAB,
    KEY_BACKSPACE, /* 7F, or 08 with a `value` of BACKSPACE_BY_CTRL_H */
    KEY_ESCAPE,
    KEY_UP,
    KEY_DOWN,
    KEY_RIGHT,
    KEY_LEFT,
    KEY_HOME,
    KEY_END,
    KEY_INSERT,
    KEY_DELETE,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_CLICK, /* see key_click_row() and key_click_column() */
    KEY_RIGHT_CTRL,
    KEY_SPECIAL, /* from no keyboard: `value` is its place among the host's special keys */
};

enum { ENTER_BY_LINE_FEED = 'j', ENTER_ON_KEYPAD = 'k', BACKSPACE_BY_CTRL_H = 'h' };

enum key_modifier { KEY_SHIFT = 1, KEY_ALT = 2, KEY_CTRL = 4 };

struct key {
    uint32_t value;
    uint8_t code;      /* enum key_code */
    uint8_t modifiers; /* enum key_modifier */
    bool pasted;       /* part of a bracketed paste: a plain character, KEY_ENTER or KEY_TAB */
    bool literal;      /* no binding or keyboard layout changes it */
};

static inline bool key_is_ctrl(const struct key *key, char letter)
{
    return key->code == KEY_CHARACTER && key->modifiers == KEY_CTRL &&
           key->value == (uint32_t)letter;
}

static inline bool key_is_same(const struct key *a, const struct key *b)
{
    return a->code == b->code && a->value == b->value && a->modifiers == b->modifiers;
}

/* Whether the key stands for text, and not for a command. */
static inline bool key_is_text(const struct key *key)
{
    return key->code == KEY_CHARACTER && key->modifiers == 0;
}

/* Counted from 0. */
static inline unsigned key_click_row(const struct key *key)
{
    return key->value >> 16;
}

static inline unsigned key_click_column(const struct key *key)
{
    return key->value & 0xFFFF;
}

/* Where terminals disagree on what a sequence means. */
enum key_dialect {
    KEYS_XTERM, /* `CSI 25 ~` is F13, the first of the shifted keys */
    KEYS_LINUX, /* `CSI 25 ~` is Shift+F1 */
    KEYS_PUTTY, /* `CSI 25 ~` is Shift+F3, since Shift+F1 and Shift+F2 are F11 and F12 */
    KEYS_APPLE, /* `CSI 25 ~` is Shift+F5 */
};

enum key_dialect key_dialect_of(const char *terminal_type);

/* The same if the client's ssh banner is known too. PuTTY calls itself xterm. */
enum key_dialect key_dialect_of_client(const char *terminal_type, const char *software);

enum { KEY_SEQUENCE_MAX = 11 };

struct key_sequence {
    uint8_t bytes[KEY_SEQUENCE_MAX], len;
    struct key key;
};

/* Where two are the same, the first counts. */
struct key_table {
    const struct key_sequence *items;
    size_t count;
};

/* Starts as all zeros but for the first three members. The others are private. */
struct key_decoder {
    enum key_dialect dialect;
    struct key_table table; /* looked at first */
    bool escape_digits;     /* Esc waits for a digit, and the two are a function key */

    struct utf8_decoder utf8;
    uint16_t parameters[3];
    uint8_t state, count, marker;
    bool alt, after_cr, pasting, literal;
    uint8_t begun[KEY_SEQUENCE_MAX]; /* the start of one of the table's sequences */
    uint8_t begun_len, replayed;
    bool replaying; /* it was none after all */
};

/* With `escape_digits`, the character that gives this key after Esc, or 0. */
char key_escape_digit(const struct key *key);

/* Forgets a sequence or a paste that has begun. */
void key_decoder_reset(struct key_decoder *decoder);

/*
 * Takes bytes from `input` up to the end of the next key. False when they run out first. Call it
 * until then, since a key may come of bytes that were taken earlier.
 */
bool key_decode(struct key_decoder *decoder, struct span *input, struct key *key);

/* How long to wait for more input before calling key_decode_timeout(). 0 for no need. */
unsigned key_decode_patience_ms(const struct key_decoder *decoder);

/* Gives up on the rest of a sequence. True if what came of it is a key, such as a lone Esc. */
bool key_decode_timeout(struct key_decoder *decoder, struct key *key);

/* For a caller that reads raw bytes from here on: takes the LF or NUL that completes an Enter. */
void key_decode_finish_line(struct key_decoder *decoder, struct span *input);
