#include "protocols/es7922/keymap.h"

/* clang-format off */
#define DO(name) {.action = ACTION_##name}
#define SEND(aid) {.action = ACTION_AID, .value = (aid)}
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
    {"Attn", NULL, DO(ATTN)},
    {"SysReq", NULL, SEND(AID_SYSREQ)},
    {"EraseEOF", "Ctrl+K", DO(ERASE_EOF)},
    {"EraseInput", NULL, DO(ERASE_INPUT)},
    {"Dup", NULL, DO(DUP)},
    {"FieldMark", NULL, DO(FIELD_MARK)},
    {"NewLine", NULL, DO(NEW_LINE)},
    {"Tab", "Tab", DO(TAB)},
    {"BackTab", "Shift+Tab", DO(BACK_TAB)},
    {"Home", "Home", DO(HOME)},
    {"FieldEnd", "End", DO(FIELD_END)},
    {"Insert", "Insert", DO(INSERT)},
    {"Delete", "Delete", DO(DELETE)},
    {"Backspace", "Backspace", DO(BACKSPACE)},
    {"Repaint", "Ctrl+L", DO(REPAINT)},
};

static const struct binding {
    uint8_t code, modifiers;
    uint32_t value;
    struct stroke stroke;
} standard[] = {
    {KEY_ENTER, 0, 0, SEND(AID_ENTER)},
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

const struct named_stroke *keymap_named_stroke(size_t index)
{
    return index < COUNT_OF(named) ? &named[index] : NULL;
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

static bool find_binding(const struct key *key, struct stroke *stroke)
{
    for (const struct binding *binding = standard; binding < standard + COUNT_OF(standard);
         binding++) {
        if (binding->code == key->code && binding->modifiers == key->modifiers &&
            (binding->value == 0 || binding->value == key->value)) {
            *stroke = binding->stroke;
            return true;
        }
    }
    return false;
}

/* Only graphic characters are typed, so no key can put an order into the data stream. */
static struct stroke character(uint32_t code, const struct codepage *page)
{
    uint8_t byte;

    if (!codepage_encode(page, code, &byte) || byte < EBCDIC_BLANK || byte == EBCDIC_EO)
        return (struct stroke)DO(INVALID);
    return (struct stroke){.action = ACTION_CHARACTER, .value = byte};
}

static struct stroke click(const struct key *key)
{
    unsigned row = MIN_OF(key_click_row(key), 0xFF), column = MIN_OF(key_click_column(key), 0xFF);

    return (struct stroke){.action = ACTION_MOVE, .value = (uint16_t)(row << 8 | column)};
}

bool keymap_translate(const struct key *key, const struct codepage *page, struct stroke *stroke)
{
    unsigned pf = pf_number(key);

    if (key_is_text(key))
        *stroke = character(key->value, page);
    else if (key->pasted && key->code == KEY_ENTER)
        *stroke = (struct stroke)DO(NEW_LINE);
    else if (key->code == KEY_CLICK)
        *stroke = click(key);
    else if (pf > 0)
        *stroke = named[pf - 1].stroke;
    else if (!find_binding(key, stroke))
        return false;
    stroke->pasted = key->pasted;
    return true;
}
