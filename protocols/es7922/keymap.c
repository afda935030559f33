#include "protocols/es7922/keymap.h"

/* clang-format off */
#define DO(name) {.action = ACTION_##name}
#define SEND(aid) {.action = ACTION_AID, .value = (aid)}
#define ALPHABET(cyrillic) {.action = ACTION_ALPHABET, .value = (cyrillic)}
/* clang-format on */

enum { PF_KEYS = 24, FUNCTION_KEYS = 12 };

/* The PF keys come first, so that their numbers index the table. */
static const struct named_stroke named[] = {
    {"PF1", "F1", SEND(0xF1)},
    {"PF2", "F2", SEND(0xF2)},
    {"PF3", "F3", SEND(0xF3)},
    {"PF4", "F4", SEND(0xF4)},
    {"PF5", "F5", SEND(0xF5)},
    {"PF6", "F6", SEND(0xF6)},
    {"PF7", "F7, Page Up", SEND(0xF7)},
    {"PF8", "F8, Page Down", SEND(0xF8)},
    {"PF9", "F9", SEND(0xF9)},
    {"PF10", "F10", SEND(0x7A)},
    {"PF11", "F11", SEND(0x7B)},
    {"PF12", "F12", SEND(0x7C)},
    {"PF13", "Shift+F1", SEND(0xC1)},
    {"PF14", "Shift+F2", SEND(0xC2)},
    {"PF15", "Shift+F3", SEND(0xC3)},
    {"PF16", "Shift+F4", SEND(0xC4)},
    {"PF17", "Shift+F5", SEND(0xC5)},
    {"PF18", "Shift+F6", SEND(0xC6)},
    {"PF19", "Shift+F7", SEND(0xC7)},
    {"PF20", "Shift+F8", SEND(0xC8)},
    {"PF21", "Shift+F9", SEND(0xC9)},
    {"PF22", "Shift+F10", SEND(0x4A)},
    {"PF23", "Shift+F11", SEND(0x4B)},
    {"PF24", "Shift+F12", SEND(0x4C)},
    {"PA1", "Alt+1", SEND(AID_PA1)},
    {"PA2", "Alt+2", SEND(AID_PA2)},
    {"PA3", "Alt+3", SEND(AID_PA3)},
    {"Enter", "Enter", SEND(AID_ENTER)},
    {"Clear", "Ctrl+C", SEND(AID_CLEAR)},
    {"Reset", "Ctrl+R", DO(RESET)},
    {"Attn", "Ctrl+A, Alt+A", DO(ATTN)},
    {"SysReq", NULL, SEND(AID_SYSREQ)},
    {"EraseEOF", "Ctrl+K", DO(ERASE_EOF)},
    {"EraseInput", "Ctrl+U", DO(ERASE_INPUT)},
    {"Dup", NULL, DO(DUP)},
    {"FieldMark", NULL, DO(FIELD_MARK)},
    {"NewLine", "Ctrl+N, Alt+N", DO(NEW_LINE)},
    {"Tab", "Tab", DO(TAB)},
    {"BackTab", "Shift+Tab", DO(BACK_TAB)},
    {"Home", "Home", DO(HOME)},
    {"FieldEnd", "End", DO(FIELD_END)},
    {"Insert", "Insert", DO(INSERT)},
    {"Delete", "Delete", DO(DELETE)},
    {"Backspace", "Backspace", DO(BACKSPACE)},
    {"Repaint", "Ctrl+L", DO(REPAINT)},
    {"Cyrillic", "Ctrl+Alt+F2", ALPHABET(true)},
    {"Latin", "Ctrl+Alt+F1", ALPHABET(false)},
    {"Up", "Up", DO(UP)},
    {"Down", "Down", DO(DOWN)},
    {"Left", "Left", DO(LEFT)},
    {"Right", "Right", DO(RIGHT)},
};

/* How the `es7927` keymap differs from that table, where it is not that PF13 to PF24 have no key.
 */
static const struct {
    const char *name, *binding;
} es7927_named[] = {
    {"PF11", "F11, Shift+F1"},
    {"PF12", "F12, Shift+F2"},
    {"EraseEOF", "End, Ctrl+K"},
    {"FieldEnd", NULL},
};

struct default_key {
    uint8_t code, modifiers;
    uint32_t value;
    struct stroke stroke;
};

/* These come before the standard ones. */
static const struct default_key es7927[] = {
    {KEY_FUNCTION, KEY_SHIFT, 1, SEND(0x7B)},
    {KEY_FUNCTION, KEY_SHIFT, 2, SEND(0x7C)},
    {KEY_END, 0, 0, DO(ERASE_EOF)},
    {KEY_ESCAPE, 0, 0, DO(DETACH)},
};

static const struct default_key standard[] = {
    {KEY_FUNCTION, KEY_CTRL | KEY_ALT, 1, ALPHABET(false)},
    {KEY_FUNCTION, KEY_CTRL | KEY_ALT, 2, ALPHABET(true)},
    {KEY_ENTER, 0, 0, SEND(AID_ENTER)},
    {KEY_ENTER, KEY_CTRL, 0, SEND(AID_ENTER)},
    {KEY_ENTER, KEY_SHIFT, 0, DO(NEW_LINE)},
    {KEY_CHARACTER, KEY_CTRL, 'n', DO(NEW_LINE)},
    {KEY_CHARACTER, KEY_ALT, 'n', DO(NEW_LINE)},
    {KEY_CHARACTER, KEY_CTRL, 'a', DO(ATTN)},
    {KEY_CHARACTER, KEY_ALT, 'a', DO(ATTN)},
    {KEY_CHARACTER, KEY_CTRL, 'u', DO(ERASE_INPUT)},
    {KEY_FUNCTION, KEY_ALT, 1, SEND(AID_PA1)},
    {KEY_FUNCTION, KEY_ALT, 2, SEND(AID_PA2)},
    {KEY_FUNCTION, KEY_ALT, 3, SEND(AID_PA3)},
    {KEY_CHARACTER, KEY_ALT, '1', SEND(AID_PA1)},
    {KEY_CHARACTER, KEY_ALT, '2', SEND(AID_PA2)},
    {KEY_CHARACTER, KEY_ALT, '3', SEND(AID_PA3)},
    {KEY_CHARACTER, KEY_CTRL, 'c', SEND(AID_CLEAR)},
    {KEY_FUNCTION, KEY_ALT, 10, SEND(AID_CLEAR)},
    {KEY_CHARACTER, KEY_CTRL, 'r', DO(RESET)},
    {KEY_FUNCTION, KEY_ALT, 9, DO(RESET)},
    {KEY_CHARACTER, KEY_CTRL, 'k', DO(ERASE_EOF)},
    {KEY_FUNCTION, KEY_ALT, 8, DO(ERASE_EOF)},
    {KEY_CHARACTER, KEY_CTRL, 'l', DO(REPAINT)},
    {KEY_TAB, 0, 0, DO(TAB)},
    {KEY_TAB, KEY_SHIFT, 0, DO(BACK_TAB)},
    {KEY_HOME, 0, 0, DO(HOME)},
    {KEY_END, 0, 0, DO(FIELD_END)},
    {KEY_INSERT, 0, 0, DO(INSERT)},
    {KEY_DELETE, 0, 0, DO(DELETE)},
    {KEY_BACKSPACE, 0, 0, DO(BACKSPACE)},
    {KEY_UP, 0, 0, DO(UP)},
    {KEY_DOWN, 0, 0, DO(DOWN)},
    {KEY_LEFT, 0, 0, DO(LEFT)},
    {KEY_RIGHT, 0, 0, DO(RIGHT)},
};

bool keymap_named_stroke(const struct keymap *keymap, size_t index, struct named_stroke *stroke)
{
    if (index >= COUNT_OF(named))
        return false;
    *stroke = named[index];
    if (keymap->layout != KEYMAP_ES7927)
        return true;
    if (index >= FUNCTION_KEYS && index < PF_KEYS)
        stroke->binding = NULL;
    for (size_t i = 0; i < COUNT_OF(es7927_named); i++)
        if (strcmp(es7927_named[i].name, stroke->name) == 0)
            stroke->binding = es7927_named[i].binding;
    return true;
}

/* The number of the PF key that `key` stands for, or 0. */
static unsigned pf_number(const struct key *key)
{
    if (key->code == KEY_FUNCTION && key->modifiers == KEY_SHIFT && key->value <= FUNCTION_KEYS)
        return key->value + FUNCTION_KEYS;
    if (key->modifiers != 0)
        return 0;
    if (key->code == KEY_FUNCTION && key->value <= PF_KEYS)
        return key->value;
    if (key->code == KEY_PAGE_UP)
        return 7;
    return key->code == KEY_PAGE_DOWN ? 8 : 0;
}

static bool find_binding(const struct default_key *bindings, size_t count, const struct key *key,
                         struct stroke *stroke)
{
    for (const struct default_key *binding = bindings; binding < bindings + count; binding++) {
        if (binding->code == key->code && binding->modifiers == key->modifiers &&
            (binding->value == 0 || binding->value == key->value)) {
            *stroke = binding->stroke;
            return true;
        }
    }
    return false;
}

/* What the ЙЦУКЕН layout has where a US keyboard has `code`. */
static uint32_t russian_key(uint32_t code)
{
    static const char LATIN[] = "`qwertyuiop[]asdfghjkl;'zxcvbnm,./"
                                "~QWERTYUIOP{}ASDFGHJKL:\"ZXCVBNM<>?@#$^&|";
    static const uint_least16_t RUSSIAN[] = u"ёйцукенгшщзхъфывапролджэячсмитьбю."
                                            u"ЁЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ,\"№;:?/";
    const char *place = code < 0x80 ? memchr(LATIN, (int)code, sizeof LATIN - 1) : NULL;

    _Static_assert(COUNT_OF(LATIN) == COUNT_OF(RUSSIAN), "a letter for each key");
    return place ? RUSSIAN[place - LATIN] : code;
}

/* Terminals that call Shift+F1 F13 are understood too. */
static bool translate_for_es7927(const struct key *key, unsigned pf, struct stroke *stroke)
{
    const struct key shifted = {
        .value = pf - FUNCTION_KEYS, .code = KEY_FUNCTION, .modifiers = KEY_SHIFT};

    return find_binding(es7927, COUNT_OF(es7927), pf > FUNCTION_KEYS ? &shifted : key, stroke);
}

bool keymap_translate(const struct keymap *keymap, const struct key *key,
                      const struct codepage *page, struct stroke *stroke)
{
    unsigned pf = pf_number(key);

    if (keymap->layout == KEYMAP_ES7927) {
        if (translate_for_es7927(key, pf, stroke))
            return true;
        if (pf > FUNCTION_KEYS)
            return false;
    }
    if (key_is_text(key))
        *stroke = keyboard_character(keymap->cyrillic && !key->pasted && !key->literal
                                         ? russian_key(key->value)
                                         : key->value,
                                     page);
    else if (key->pasted && key->code == KEY_ENTER)
        *stroke = (struct stroke)DO(NEW_LINE);
    else if (key->code == KEY_CLICK)
        *stroke = keyboard_move(key_click_row(key), key_click_column(key));
    else if (key->code == KEY_SPECIAL && key->value < COUNT_OF(named))
        *stroke = named[key->value].stroke;
    else if (pf > 0)
        *stroke = named[pf - 1].stroke;
    else if (!find_binding(standard, COUNT_OF(standard), key, stroke))
        return false;
    stroke->pasted = key->pasted;
    return true;
}
