#include "protocols/ansi/keys.h"

#include <strings.h>

enum state {
    GROUND,
    ESCAPE,
    CSI,
    SS3,
    LINUX_FUNCTION, /* after ESC [ [ */
    MOUSE,          /* after ESC [ M, which three bytes follow */
    LATE,           /* ESC was given out as a key, but the rest of a sequence may yet follow */
};

enum { ESC = 0x1B, DEL = 0x7F };

/* The numbers of `CSI n ~`. The last is the web page's own, and stands before a keypad key. */
enum { OTHER_KEY = 27, PASTE_BEGIN = 200, PASTE_END = 201, LITERAL_NEXT = 202 };

/* Those of `CSI n u` that are no characters, from kitty's keyboard protocol. */
enum { CODE_KEYPAD_ENTER = 57414, CODE_RIGHT_CTRL = 57448 };

/* A lone Esc should act promptly. The rest of a longer sequence may sit in a late packet. */
enum { ESCAPE_PATIENCE_MS = 250, LATE_PATIENCE_MS = 750, SEQUENCE_PATIENCE_MS = 2000 };
enum { DIGIT_PATIENCE_MS = 3000 };

enum key_dialect key_dialect_of(const char *terminal_type)
{
    if (strncasecmp(terminal_type, "linux", 5) == 0)
        return KEYS_LINUX;
    if (strncasecmp(terminal_type, "rxvt", 4) == 0 || strncasecmp(terminal_type, "putty", 5) == 0)
        return KEYS_PUTTY;
    if (strncasecmp(terminal_type, "nsterm", 6) == 0 ||
        strcasecmp(terminal_type, "Apple_Terminal") == 0)
        return KEYS_APPLE;
    return KEYS_XTERM;
}

enum key_dialect key_dialect_of_client(const char *terminal_type, const char *software)
{
    return software && strstr(software, "PuTTY") ? KEYS_PUTTY : key_dialect_of(terminal_type);
}

void key_decoder_reset(struct key_decoder *decoder)
{
    *decoder = (struct key_decoder){.dialect = decoder->dialect,
                                    .table = decoder->table,
                                    .escape_digits = decoder->escape_digits};
}

static bool emit(struct key *key, enum key_code code, uint32_t value, unsigned modifiers)
{
    *key = (struct key){.code = (uint8_t)code, .value = value, .modifiers = (uint8_t)modifiers};
    return true;
}

static bool control(uint8_t byte, struct key *key)
{
    switch (byte) {
    case '\0':
        return false;
    case '\r':
        return emit(key, KEY_ENTER, 0, 0);
    case '\n':
        return emit(key, KEY_ENTER, ENTER_BY_LINE_FEED, 0);
    case '\t':
        return emit(key, KEY_TAB, 0, 0);
    case '\b':
        return emit(key, KEY_BACKSPACE, BACKSPACE_BY_CTRL_H, 0);
    case DEL:
        return emit(key, KEY_BACKSPACE, 0, 0);
    default:
        return emit(key, KEY_CHARACTER, byte + (byte <= 26 ? 'a' - 1 : '@'), KEY_CTRL);
    }
}

static bool ground(struct key_decoder *decoder, uint8_t byte, struct key *key)
{
    bool after_cr = decoder->after_cr;
    enum utf8_step step = utf8_decode(&decoder->utf8, byte);

    if (step == UTF8_CUT)
        step = utf8_decode(&decoder->utf8, byte);
    decoder->after_cr = byte == '\r';
    if (step != UTF8_DONE || (after_cr && byte == '\n'))
        return false;
    if (byte == ESC) {
        decoder->state = ESCAPE;
        return false;
    }
    if (byte < ' ' || byte == DEL)
        return control(byte, key);
    return !unicode_is_control(decoder->utf8.code) &&
           emit(key, KEY_CHARACTER, decoder->utf8.code, 0);
}

/* xterm's parameter is one more than its mask of Shift, Alt, Ctrl and Meta. */
static unsigned modifiers_of(unsigned parameter)
{
    unsigned mask = parameter > 0 ? parameter - 1 : 0;

    return (mask & (KEY_SHIFT | KEY_ALT | KEY_CTRL)) | (mask & 8 ? KEY_ALT : 0);
}

/* The VT220's numbers for F1 to F20, which leave gaps between the groups of keys. */
static bool function_key(enum key_dialect dialect, unsigned number, unsigned modifiers,
                         struct key *key)
{
    static const uint8_t NUMBERS[] = {11, 12, 13, 14, 15, 17, 18, 19, 20, 21,
                                      23, 24, 25, 26, 28, 29, 31, 32, 33, 34};
    static const uint8_t SHIFT_ADDS[] = {[KEYS_LINUX] = 12, [KEYS_PUTTY] = 10, [KEYS_APPLE] = 8};

    for (unsigned i = 0; i < COUNT_OF(NUMBERS); i++) {
        unsigned function = i + 1;

        if (NUMBERS[i] != number)
            continue;
        if (function <= 12 || dialect == KEYS_XTERM)
            return emit(key, KEY_FUNCTION, function, modifiers);
        return emit(key, KEY_FUNCTION, function - SHIFT_ADDS[dialect], modifiers | KEY_SHIFT);
    }
    return false;
}

/* A key by its character, from terminals that can tell Shift+Enter from Enter. */
static bool coded_key(unsigned code, unsigned modifiers, struct key *key)
{
    if (code == CODE_RIGHT_CTRL)
        return emit(key, KEY_RIGHT_CTRL, 0, modifiers & ~KEY_CTRL);
    if (code == CODE_KEYPAD_ENTER || code == '\r')
        return emit(key, KEY_ENTER, code == '\r' ? 0 : ENTER_ON_KEYPAD, modifiers);
    if (code == '\t' || code == DEL)
        return emit(key, code == DEL ? KEY_BACKSPACE : KEY_TAB, 0, modifiers);
    if (code == ESC)
        return emit(key, KEY_ESCAPE, 0, modifiers);
    if (modifiers == KEY_CTRL && code >= 'a' && code <= 'z')
        return control((uint8_t)(code - 'a' + 1), key);
    return code >= ' ' && code < DEL && emit(key, KEY_CHARACTER, code, modifiers);
}

static bool numbered_key(struct key_decoder *decoder, unsigned modifiers, struct key *key)
{
    static const enum key_code EDITING[] = {KEY_HOME,    KEY_INSERT,    KEY_DELETE, KEY_END,
                                            KEY_PAGE_UP, KEY_PAGE_DOWN, KEY_HOME,   KEY_END};
    unsigned number = decoder->parameters[0];

    if (number == PASTE_BEGIN || number == PASTE_END) {
        decoder->pasting = number == PASTE_BEGIN;
        return false;
    }
    if (number == OTHER_KEY)
        return coded_key(decoder->parameters[2], modifiers, key);
    decoder->literal |= number == LITERAL_NEXT;
    if (number >= 1 && number <= COUNT_OF(EDITING))
        return emit(key, EDITING[number - 1], 0, modifiers);
    return function_key(decoder->dialect, number, modifiers, key);
}

static bool lettered_key(uint8_t letter, unsigned modifiers, struct key *key)
{
    if (letter >= 'A' && letter <= 'D')
        return emit(key, KEY_UP + (letter - 'A'), 0, modifiers);
    if (letter >= 'P' && letter <= 'S')
        return emit(key, KEY_FUNCTION, letter - 'P' + 1, modifiers);
    if (letter == 'H' || letter == 'F')
        return emit(key, letter == 'H' ? KEY_HOME : KEY_END, 0, modifiers);
    return letter == 'Z' && emit(key, KEY_TAB, 0, KEY_SHIFT);
}

/* xterm's SGR mouse report. Only a press of the first button is a key. */
static bool click(const struct key_decoder *decoder, uint8_t final, struct key *key)
{
    unsigned button = decoder->parameters[0];
    unsigned column = decoder->parameters[1], row = decoder->parameters[2];

    return final == 'M' && button == 0 && column > 0 && row > 0 &&
           emit(key, KEY_CLICK, (row - 1) << 16 | (column - 1), 0);
}

/* The older report: the button, the column and the row, each added to a blank. */
static bool old_click(struct key_decoder *decoder, uint8_t byte, struct key *key)
{
    decoder->parameters[decoder->count++] = byte >= ' ' ? byte - ' ' : 0;
    if (decoder->count < COUNT_OF(decoder->parameters))
        return false;
    decoder->state = GROUND;
    return click(decoder, 'M', key);
}

static bool end_csi(struct key_decoder *decoder, uint8_t final, struct key *key)
{
    unsigned modifiers = modifiers_of(decoder->parameters[1]);

    if (decoder->marker)
        return decoder->marker == '<' && click(decoder, final, key);
    if (final == '~')
        return numbered_key(decoder, modifiers, key);
    if (final == 'u')
        return coded_key(decoder->parameters[0], modifiers, key);
    if (final == 'M' && decoder->count == 0 && decoder->parameters[0] == 0)
        decoder->state = MOUSE;
    if (final >= 'a' && final <= 'd')
        return emit(key, KEY_UP + (final - 'a'), 0, KEY_SHIFT);
    /* rxvt marks Shift and Ctrl by the final byte. */
    if (final == '$' || final == '^')
        return numbered_key(decoder, final == '$' ? KEY_SHIFT : KEY_CTRL, key);
    return decoder->parameters[0] <= 1 && lettered_key(final, modifiers, key);
}

static bool end_ss3(const struct key_decoder *decoder, uint8_t final, struct key *key)
{
    /* The numeric keypad in application mode sends its character plus 0x40. */
    if (final == 'M')
        return emit(key, KEY_ENTER, ENTER_ON_KEYPAD, 0);
    if (final >= 'j' && final <= 'y')
        return emit(key, KEY_CHARACTER, final - 0x40, 0);
    return lettered_key(final, modifiers_of(decoder->parameters[decoder->count > 0]), key);
}

static void collect(struct key_decoder *decoder, uint8_t byte)
{
    if (byte == ';' && decoder->count + 1U < COUNT_OF(decoder->parameters)) {
        decoder->count++;
    } else if (byte >= '0' && byte <= '9') {
        uint16_t *parameter = &decoder->parameters[decoder->count];

        *parameter = (uint16_t)MIN_OF(*parameter * 10 + (byte - '0'), UINT16_MAX);
    } else {
        decoder->marker = byte;
    }
}

static bool sequence(struct key_decoder *decoder, uint8_t byte, struct key *key)
{
    enum state state = decoder->state;

    if (byte < '@' && byte != '$') {
        collect(decoder, byte);
        return false;
    }
    decoder->state = state == CSI && byte == '[' ? LINUX_FUNCTION : GROUND;
    if (state == LINUX_FUNCTION)
        return byte >= 'A' && byte <= 'E' && emit(key, KEY_FUNCTION, byte - 'A' + 1, 0);
    return state == CSI ? end_csi(decoder, byte, key) : end_ss3(decoder, byte, key);
}

static void begin_sequence(struct key_decoder *decoder, enum state state)
{
    decoder->state = (uint8_t)state;
    decoder->count = decoder->marker = 0;
    memset(decoder->parameters, 0, sizeof decoder->parameters);
}

/* After Esc, the top row of the keyboard is F1 to F12. Three keys at the bottom are Alt+1 to Alt+3.
 */
static const char ESCAPE_DIGITS[] = "1234567890-=!@#$%^&*()_+,./";

static struct key escaped_digit_at(size_t index)
{
    if (index >= 24)
        return (struct key){.value = '1' + (uint32_t)index - 24, .modifiers = KEY_ALT};
    return (struct key){.code = KEY_FUNCTION,
                        .value = (uint32_t)index % 12 + 1,
                        .modifiers = index < 12 ? 0 : KEY_SHIFT};
}

static bool escaped_digit(uint8_t byte, struct key *key)
{
    const char *place = memchr(ESCAPE_DIGITS, byte, sizeof ESCAPE_DIGITS - 1);

    if (place)
        *key = escaped_digit_at((size_t)(place - ESCAPE_DIGITS));
    return place != NULL;
}

char key_escape_digit(const struct key *key)
{
    size_t index = 0;

    for (; ESCAPE_DIGITS[index]; index++) {
        struct key other = escaped_digit_at(index);

        if (key_is_same(key, &other))
            break;
    }
    return ESCAPE_DIGITS[index];
}

/* Looks at the byte after ESC, and takes it unless it is a key of its own. */
static bool escape(struct key_decoder *decoder, struct span *input, struct key *key)
{
    uint8_t byte = input->data[0];

    if (byte == '[' || byte == 'O') {
        span_split(input, 1);
        begin_sequence(decoder, byte == '[' ? CSI : SS3);
        return false;
    }
    if (byte == ESC && !decoder->alt) {
        span_split(input, 1);
        decoder->alt = true;
        return false;
    }
    decoder->state = GROUND;
    if (byte == '\t' && decoder->dialect == KEYS_LINUX) {
        span_split(input, 1);
        return emit(key, KEY_TAB, 0, KEY_SHIFT);
    }
    if (byte < ' ' || byte >= DEL || decoder->alt) {
        decoder->alt = false;
        return emit(key, KEY_ESCAPE, 0, 0);
    }
    span_split(input, 1);
    return (decoder->escape_digits && escaped_digit(byte, key)) ||
           emit(key, KEY_CHARACTER, byte, KEY_ALT);
}

/* A person types one character at a time, so `[` or `O` with more behind it was not typed. */
static bool continues_sequence(struct span input)
{
    if (input.len < 2)
        return false;
    return input.data[0] == '[' || (input.data[0] == 'O' && input.len == 2);
}

static bool step(struct key_decoder *decoder, struct span *input, struct key *key)
{
    uint8_t byte = input->data[0];

    if (decoder->state == LATE)
        decoder->state = continues_sequence(*input) ? ESCAPE : GROUND;
    if (decoder->state == ESCAPE)
        return escape(decoder, input, key);
    if (decoder->state == MOUSE)
        return span_take_u8(input, &byte) && old_click(decoder, byte, key);
    /* A control byte is no part of a sequence: it cuts the sequence short and acts by itself. */
    if (decoder->state != GROUND && (byte < ' ' || byte >= DEL)) {
        decoder->state = GROUND;
        return false;
    }
    span_split(input, 1);
    if (decoder->state != GROUND)
        return sequence(decoder, byte, key);
    return ground(decoder, byte, key);
}

/* Pasted text is only text: the commands in it are dropped. */
static bool finish(struct key_decoder *decoder, struct key *key)
{
    if (decoder->alt)
        key->modifiers |= KEY_ALT;
    key->pasted = decoder->pasting;
    key->literal = decoder->literal;
    decoder->literal = false;
    return !decoder->pasting || key_is_text(key) ||
           (key->modifiers == 0 && (key->code == KEY_ENTER || key->code == KEY_TAB));
}

static bool step_and_finish(struct key_decoder *decoder, struct span *input, struct key *key)
{
    bool found = step(decoder, input, key) && finish(decoder, key);

    if (decoder->state == GROUND)
        decoder->alt = false;
    return found;
}

/* The table's sequence that is just what has begun, or else one that starts so, or NULL. */
static const struct key_sequence *look_up(const struct key_decoder *decoder)
{
    const struct key_sequence *longer = NULL;

    for (size_t i = 0; i < decoder->table.count; i++) {
        const struct key_sequence *item = &decoder->table.items[i];

        if (item->len < decoder->begun_len ||
            memcmp(item->bytes, decoder->begun, decoder->begun_len) != 0)
            continue;
        if (item->len == decoder->begun_len)
            return item;
        longer = item;
    }
    return longer;
}

static bool step_by_table(struct key_decoder *decoder, struct span *input, struct key *key)
{
    decoder->begun[decoder->begun_len++] = input->data[0];
    const struct key_sequence *item = look_up(decoder);

    if (!item) {
        decoder->replaying = --decoder->begun_len > 0;
        return !decoder->replaying && step_and_finish(decoder, input, key);
    }
    span_split(input, 1);
    if (item->len > decoder->begun_len)
        return false;
    decoder->begun_len = 0;
    decoder->state = GROUND;
    decoder->after_cr = false;
    *key = item->key;
    return true;
}

static bool replay(struct key_decoder *decoder, struct key *key)
{
    struct span rest =
        span_of(decoder->begun + decoder->replayed, decoder->begun_len - decoder->replayed);
    bool found = step_and_finish(decoder, &rest, key);

    decoder->replayed = (uint8_t)(decoder->begun_len - rest.len);
    if (rest.len == 0)
        decoder->begun_len = decoder->replayed = decoder->replaying = false;
    return found;
}

static bool is_for_table(const struct key_decoder *decoder, uint8_t byte)
{
    if (decoder->begun_len > 0)
        return true;
    return decoder->table.count > 0 && (decoder->state == GROUND || decoder->state == LATE) &&
           !decoder->pasting && !decoder->utf8.missing && !(decoder->after_cr && byte == '\n');
}

bool key_decode(struct key_decoder *decoder, struct span *input, struct key *key)
{
    bool found = false;

    while (!found && (input->len > 0 || decoder->replaying)) {
        if (decoder->replaying)
            found = replay(decoder, key);
        else if (is_for_table(decoder, input->data[0]))
            found = step_by_table(decoder, input, key);
        else
            found = step_and_finish(decoder, input, key);
    }
    return found;
}

unsigned key_decode_patience_ms(const struct key_decoder *decoder)
{
    bool lone_escape = (decoder->state == ESCAPE && !decoder->pasting) ||
                       (decoder->begun_len == 1 && decoder->begun[0] == ESC);

    if (lone_escape && decoder->escape_digits)
        return DIGIT_PATIENCE_MS;
    if (lone_escape || decoder->begun_len == 1)
        return ESCAPE_PATIENCE_MS;
    if (decoder->begun_len > 0)
        return SEQUENCE_PATIENCE_MS;
    if (decoder->state == LATE)
        return LATE_PATIENCE_MS;
    return decoder->state != GROUND || decoder->pasting ? SEQUENCE_PATIENCE_MS : 0;
}

bool key_decode_timeout(struct key_decoder *decoder, struct key *key)
{
    struct span first = span_of(decoder->begun, decoder->begun_len == 1);

    decoder->begun_len = decoder->replayed = decoder->replaying = false;
    if (first.len > 0 && step_and_finish(decoder, &first, key))
        return true;
    bool lone_escape = decoder->state == ESCAPE && !decoder->pasting;

    /* A paste whose end never comes would otherwise swallow every command key for good. */
    decoder->state = lone_escape ? LATE : GROUND;
    decoder->alt = decoder->pasting = false;
    return lone_escape && emit(key, KEY_ESCAPE, 0, 0);
}

void key_decode_finish_line(struct key_decoder *decoder, struct span *input)
{
    if (input->len == 0)
        return;
    if (decoder->after_cr && (input->data[0] == '\n' || input->data[0] == '\0'))
        span_split(input, 1);
    decoder->after_cr = false;
}
