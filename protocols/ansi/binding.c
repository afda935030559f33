#include "protocols/ansi/binding.h"

#include <ctype.h>
#include <strings.h>

enum { FUNCTION_KEYS = 12, FUNCTION_KEYS_MAX = 24 };

/* Where a key has two names, the first is the one that is shown. */
static const struct word {
    const char *name;
    uint8_t code, value;
} WORDS[] = {
    {"Enter", KEY_ENTER, 0},
    {"Return", KEY_ENTER, 0},
    {"KeypadEnter", KEY_ENTER, ENTER_ON_KEYPAD},
    {"NumpadEnter", KEY_ENTER, ENTER_ON_KEYPAD},
    {"KP_Enter", KEY_ENTER, ENTER_ON_KEYPAD},
    {"RightCtrl", KEY_RIGHT_CTRL, 0},
    {"Tab", KEY_TAB, 0},
    {"Backspace", KEY_BACKSPACE, 0},
    {"Esc", KEY_ESCAPE, 0},
    {"Escape", KEY_ESCAPE, 0},
    {"Up", KEY_UP, 0},
    {"Down", KEY_DOWN, 0},
    {"Left", KEY_LEFT, 0},
    {"Right", KEY_RIGHT, 0},
    {"Home", KEY_HOME, 0},
    {"End", KEY_END, 0},
    {"Insert", KEY_INSERT, 0},
    {"Delete", KEY_DELETE, 0},
    {"Page Up", KEY_PAGE_UP, 0},
    {"PageUp", KEY_PAGE_UP, 0},
    {"Page Down", KEY_PAGE_DOWN, 0},
    {"PageDown", KEY_PAGE_DOWN, 0},
    {"Space", KEY_CHARACTER, ' '},
};

/* These letters with Ctrl send the same byte as another key. */
static const struct {
    uint8_t letter, code, value;
} TWINS[] = {
    {'j', KEY_ENTER, ENTER_BY_LINE_FEED},
    {'h', KEY_BACKSPACE, BACKSPACE_BY_CTRL_H},
    {'m', KEY_ENTER, 0},
    {'i', KEY_TAB, 0},
    {'[', KEY_ESCAPE, 0},
};

static const struct {
    const char *prefix;
    uint8_t modifier;
} MODIFIERS[] = {{"Ctrl+", KEY_CTRL}, {"Alt+", KEY_ALT}, {"Shift+", KEY_SHIFT}};

const char *key_word(size_t index)
{
    return index < COUNT_OF(WORDS) ? WORDS[index].name : NULL;
}

/* F13 to F24 are how some terminals send Shift+F1 to Shift+F12. */
static struct key usual_form(struct key key)
{
    if (key.code == KEY_FUNCTION && key.value > FUNCTION_KEYS) {
        key.value -= FUNCTION_KEYS;
        key.modifiers |= KEY_SHIFT;
    }
    return key;
}

static const struct binding *find_exactly(const struct bindings *bindings, struct key key)
{
    for (size_t i = 0; i < bindings->count; i++)
        if (key_is_same(&bindings->items[i].key, &key))
            return &bindings->items[i];
    return NULL;
}

const struct binding *bindings_find(const struct bindings *bindings, const struct key *key)
{
    if (key->pasted || key->literal)
        return NULL;
    const struct binding *found = find_exactly(bindings, usual_form(*key));

    /* Many terminals send Ctrl+H for their Backspace key. */
    if (!found && key->code == KEY_BACKSPACE)
        return find_exactly(bindings, (struct key){.code = key->code, .modifiers = key->modifiers});
    return found;
}

static bool take_word(struct span *name, const char *word)
{
    size_t len = strlen(word);

    return name->len >= len && strncasecmp((const char *)name->data, word, len) == 0 &&
           span_split(name, len).len > 0;
}

static uint8_t take_modifiers(struct span *name)
{
    uint8_t modifiers = 0;

    for (size_t round = 0; round < COUNT_OF(MODIFIERS); round++)
        for (size_t i = 0; i < COUNT_OF(MODIFIERS); i++)
            if (take_word(name, MODIFIERS[i].prefix))
                modifiers |= MODIFIERS[i].modifier;
    return modifiers;
}

static bool read_word(struct span name, struct key *key)
{
    for (const struct word *word = WORDS; word < WORDS + COUNT_OF(WORDS); word++) {
        if (name.len == strlen(word->name) && take_word(&name, word->name)) {
            key->code = word->code;
            key->value = word->value;
            return word->code != KEY_CHARACTER || !(key->modifiers & ~KEY_ALT);
        }
    }
    return false;
}

static bool read_function(struct span name, struct key *key)
{
    uint32_t number = 0;

    if (!take_word(&name, "F") || name.len > 2)
        return false;
    for (uint8_t digit; span_take_u8(&name, &digit); number = number * 10 + digit - '0')
        if (!isdigit(digit))
            return false;
    *key = usual_form(
        (struct key){.value = number, .code = KEY_FUNCTION, .modifiers = key->modifiers});
    return number >= 1 && number <= FUNCTION_KEYS_MAX;
}

static bool read_control(uint32_t letter, struct key *key)
{
    for (size_t i = 0; i < COUNT_OF(TWINS); i++)
        if (TWINS[i].letter == letter)
            *key = (struct key){.value = TWINS[i].value, .code = TWINS[i].code};
    return islower((int)letter) || (letter >= '[' && letter <= '_');
}

/* A terminal sends Shift only as a capital, and Ctrl and Alt only with ASCII. */
static bool read_character(struct span name, struct key *key)
{
    uint32_t code;

    if (!utf8_take(&name, &code) || name.len > 0 || unicode_is_control(code))
        return false;
    key->code = KEY_CHARACTER;
    key->value = code;
    if (key->modifiers == 0 || code >= 0x80)
        return key->modifiers == 0;
    if (key->modifiers == (KEY_ALT | KEY_SHIFT) && isalpha((int)code)) {
        *key = (struct key){.value = (uint32_t)toupper((int)code), .modifiers = KEY_ALT};
        return true;
    }
    key->value = (uint32_t)tolower((int)code);
    return key->modifiers == KEY_CTRL ? read_control(key->value, key) : key->modifiers == KEY_ALT;
}

bool key_from_name(struct span name, struct key *key)
{
    uint8_t modifiers = take_modifiers(&name);
    bool (*const readers[])(struct span, struct key *) = {read_word, read_function, read_character};

    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        *key = (struct key){.modifiers = modifiers};
        if (readers[i](name, key))
            return true;
    }
    return false;
}

static void append_bare_name(const struct key *key, struct buf *out)
{
    const struct word *word = WORDS;

    while (word < WORDS + COUNT_OF(WORDS) && (word->code != key->code || word->value != key->value))
        word++;
    if (word < WORDS + COUNT_OF(WORDS))
        buf_append_text(out, word->name);
    else if (key->code == KEY_FUNCTION)
        buf_printf(out, "F%u", key->value);
    else if (key->code != KEY_CHARACTER)
        buf_printf(out, "Ctrl+%c", toupper((int)key->value));
    else if (key->modifiers == 0)
        utf8_append(out, key->value);
    else
        buf_printf(out, "%s%c", isupper((int)key->value) ? "Shift+" : "", toupper((int)key->value));
}

const char *key_to_name(const struct key *key, char name[static KEY_NAME_SIZE])
{
    struct buf out = buf_over(name, KEY_NAME_SIZE - 1);

    for (size_t i = 0; i < COUNT_OF(MODIFIERS); i++)
        if (key->modifiers & MODIFIERS[i].modifier)
            buf_append_text(&out, MODIFIERS[i].prefix);
    append_bare_name(key, &out);
    name[buf_len(&out)] = '\0';
    return name;
}
