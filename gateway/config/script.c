#include "gateway/config/script.h"

#include "protocols/base/utf8.h"

enum { SECONDS_DEFAULT = 30, SECONDS_MAX = 3600 };

static bool is_one_line(struct span text)
{
    for (uint32_t code; utf8_take(&text, &code);)
        if (unicode_is_control(code))
            return false;
    return true;
}

/* Blanks count, as in the prompt "# ". */
static const char *read_text(struct value value, size_t least, const char *expected)
{
    const char *text = value_verbatim(value, expected);

    if (!text)
        return NULL;
    if (strlen(text) >= least && strlen(text) <= SCRIPT_TEXT_MAX && is_one_line(span_of_text(text)))
        return text;
    value_reject(value, expected, NULL);
    return NULL;
}

static const char *read_host_text(struct value value)
{
    return read_text(value, 1, "text that the host shows: one line of 1 to 255 bytes");
}

static void read_key(struct value value, const struct script_syntax *syntax, const void *settings,
                     struct script_rule *rule)
{
    const char *names[SCRIPT_KEYS_MAX + 1] = {NULL};
    unsigned index;

    for (size_t i = 0; syntax->key_name && i < SCRIPT_KEYS_MAX && (i == 0 || names[i - 1]); i++)
        names[i] = syntax->key_name(i, settings);
    if (!names[0])
        value_fault(value, "this host's terminals have no special keys; expected \"type\"");
    else if (value_word(value, names, &index))
        rule->key = index;
}

static void read_rule(struct value value, const struct script_syntax *syntax, const void *settings,
                      struct script_rule *rule)
{
    struct object object;

    if (!object_open(&object, value))
        return;
    rule->on = read_host_text(object_optional(&object, "on"));
    struct value type = object_optional(&object, "type"), key = object_optional(&object, "key");
    object_close(&object);

    type.secret = true;
    if (!type.json == !key.json)
        value_fault(value, "expected exactly one of type and key");
    else if (key.json)
        read_key(key, syntax, settings, rule);
    else
        rule->type = read_text(type, 0, "text to type: one line of at most 255 bytes");
    if (rule->type)
        syntax->check_text(type, rule->type, settings);
}

static void read_rules(struct value list, const struct script_syntax *syntax, const void *settings,
                       struct script *script)
{
    list.secret = true;
    if (value_count(list) > SCRIPT_RULES_MAX) {
        value_fault(list, "found %zu rules, expected %d at most", value_count(list),
                    SCRIPT_RULES_MAX);
        return;
    }
    script->rules = value_allocate_items(list, sizeof *script->rules, "rule");
    for (; script->rules && script->rule_count < value_count(list); script->rule_count++)
        read_rule(value_item(&list, script->rule_count), syntax, settings,
                  &script->rules[script->rule_count]);
}

void script_read(struct value value, const struct script_syntax *syntax, const void *settings,
                 const struct script **script)
{
    struct script *read = NULL;
    struct object object;

    if (!value.json)
        return;
    value.secret = true;
    if (!value_is(value, "false") && object_open(&object, value))
        read = reader_allocate(value.reader, 1, sizeof *read);
    *script = read;
    if (!read)
        return;
    read->until = read_host_text(object_required(&object, "until"));
    read_rules(object_required(&object, "rules"), syntax, settings, read);
    read->seconds = SECONDS_DEFAULT;
    value_number(object_optional(&object, "seconds"), 1, SECONDS_MAX, &read->seconds);
    object_close(&object);
}

void scripts_read(struct object *object, const struct script_syntax *syntax, const void *settings,
                  struct scripts *scripts)
{
    script_read(object_optional(object, "logon"), syntax, settings, &scripts->logon);
    script_read(object_optional(object, "logout"), syntax, settings, &scripts->logout);
}
