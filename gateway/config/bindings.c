#include "gateway/config/bindings.h"

#include <strings.h>

#include "gateway/config/object.h"
#include "gateway/config/spelling.h"
#include "protocols/es7922/keymap.h"

enum { BINDINGS_MAX = 128 };

/* What the Ctrl+G menu of a line can send. */
static const char *const LINE_ACTIONS[] = {"Break", "Interrupt", "Read",     "Debugger",
                                           "Exit",  "Stop",      "Continue", "Abort"};

/* Counted from 0. NULL past the last. */
static const char *action_at(size_t index)
{
    struct named_stroke named;

    if (index < COUNT_OF(LINE_ACTIONS))
        return LINE_ACTIONS[index];
    return keymap_named_stroke(&(struct keymap){0}, index - COUNT_OF(LINE_ACTIONS), &named)
               ? named.name
               : NULL;
}

static const char *read_action(struct value value)
{
    static const char EXPECTED[] =
        "a key of the host's, such as \"PF3\" or \"NewLine\", or {\"text\": \"...\"}";
    struct spelling spelling = {.typed = value_text(value, EXPECTED)};

    if (!spelling.typed)
        return NULL;
    for (size_t i = 0; action_at(i); i++) {
        if (strcasecmp(action_at(i), spelling.typed) == 0)
            return action_at(i);
        spelling_offer(&spelling, action_at(i));
    }
    value_reject(value, EXPECTED, spelling.nearest);
    return NULL;
}

static bool can_be_typed(const char *text)
{
    struct span rest = span_of_text(text);

    if (rest.len == 0 || rest.len > BINDING_TEXT_MAX)
        return false;
    for (uint32_t code; utf8_take(&rest, &code);)
        if (unicode_is_control(code) && code != '\n' && code != '\r' && code != '\t')
            return false;
    return true;
}

static const char *read_text(struct value value)
{
    static const char EXPECTED[] = "1 to 256 bytes of text, with no controls but \\n and \\t";
    struct object object;

    if (!object_open(&object, value))
        return NULL;
    struct value member = object_required(&object, "text");

    /* It may well hold a password. */
    member.secret = true;
    const char *text = value_verbatim(member, EXPECTED);
    if (text && !can_be_typed(text))
        value_reject(member, EXPECTED, NULL);
    object_close(&object);
    return text;
}

static void refuse_name(const struct entry *entry)
{
    const char *plus = strrchr(entry->name, '+');
    struct spelling spelling = {.typed = plus ? plus + 1 : entry->name};

    for (size_t i = 0; key_word(i); i++)
        spelling_offer(&spelling, key_word(i));
    if (spelling.nearest && strcasecmp(spelling.nearest, spelling.typed) != 0)
        value_fault(entry->value, "no terminal sends such a key; did you mean \"%s\"?",
                    spelling.nearest);
    else
        value_fault(entry->value,
                    "no terminal sends such a key; keys are named like \"F1\", "
                    "\"Shift+F1\", \"Ctrl+J\", \"Alt+X\", \"Enter\" and \"RightCtrl\"");
}

static bool read_key(const struct entry *entry, const struct bindings *earlier, struct key *key)
{
    char name[KEY_NAME_SIZE];

    if (!key_from_name(span_of_text(entry->name), key)) {
        refuse_name(entry);
        return false;
    }
    const struct binding *twin = bindings_find(earlier, key);

    if (key_is_ctrl(key, 'g'))
        value_fault(entry->value, "Ctrl+G always opens the gateway's menu; choose another key");
    else if (twin && key_is_same(&twin->key, key))
        value_fault(entry->value, "this is the same key as %s, which is bound already",
                    key_to_name(key, name));
    else
        return true;
    return false;
}

void bindings_read(struct value value, struct bindings *bindings)
{
    struct object object;

    if (!value.json || !object_open(&object, value) || json_object_size(value.json) == 0)
        return;
    if (json_object_size(value.json) > BINDINGS_MAX) {
        value_fault(value, "at most %d keys can be bound", BINDINGS_MAX);
        return;
    }
    struct binding *items =
        reader_allocate(value.reader, json_object_size(value.json), sizeof *items);

    bindings->items = items;
    for (struct entry entry = {0}; items && object_next(&object, &entry);) {
        struct binding binding = {0};

        if (json_is_object(entry.value.json))
            binding.text = read_text(entry.value);
        else
            binding.action = read_action(entry.value);
        if (read_key(&entry, bindings, &binding.key))
            items[bindings->count++] = binding;
    }
}
