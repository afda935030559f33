#include "gateway/config/object.h"

#include <stdio.h>
#include <strings.h>

#include "gateway/config/spelling.h"

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcasecmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

static void remember(const char **names, const char *name)
{
    size_t count = 0;

    while (names[count] && strcmp(names[count], name) != 0)
        count++;
    if (count < OBJECT_KEYS_MAX)
        names[count] = name;
}

static const char *name_at(void *position)
{
    return document_key_name(json_object_iter_key(position));
}

/* The position of the member after `position`, or of the first after NULL. */
static void *step(const struct object *object, void *position)
{
    static const char *const IGNORED[] = {"comment", "$schema", NULL};
    json_t *json = object->value.json;

    do
        position = position ? json_object_iter_next(json, position) : json_object_iter(json);
    while (position && is_among(name_at(position), IGNORED));
    return position;
}

/* The member at `position`, or an absent one for NULL. */
static struct value member(const struct object *object, const char *name, void *position)
{
    struct value value = {.reader = object->value.reader, .line = object->value.line};
    const char *path = object->value.path;

    snprintf(value.path, sizeof value.path, "%.70s%s%.40s", path, path[0] ? "." : "", name);
    if (position) {
        value.json = json_object_iter_value(position);
        value.line = document_key_line(json_object_iter_key(position));
    }
    return value;
}

/* The position of the first member after `position` that has this name. */
static void *find(const struct object *object, const char *name, void *position)
{
    do
        position = step(object, position);
    while (position && strcasecmp(name_at(position), name) != 0);
    return position;
}

bool object_open(struct object *object, struct value value)
{
    *object = (struct object){.value = value};
    if (!json_is_object(value.json))
        value_reject(value, "an object, in { }", NULL);
    return json_is_object(value.json);
}

struct value object_optional(struct object *object, const char *key)
{
    remember(object->asked, key);
    return member(object, key, find(object, key, NULL));
}

struct value object_required(struct object *object, const char *key)
{
    struct value value = object_optional(object, key);

    value.required = true;
    return value;
}

void object_refuse(struct object *object, const char *key, const char *reason)
{
    void *position = find(object, key, NULL);

    remember(object->refused, key);
    if (position)
        value_fault(member(object, key, position), "%s", reason);
}

static void report_unknown(const struct object *object, void *position)
{
    struct spelling spelling = {.typed = name_at(position)};
    struct value value = member(object, spelling.typed, position);
    char known[512] = "";

    for (const char *const *key = object->asked; *key; key++)
        spelling_offer(&spelling, *key);
    value_list_words(known, sizeof known, object->asked);
    if (spelling.nearest)
        value_fault(value, "unknown key; did you mean \"%s\"?", spelling.nearest);
    else
        value_fault(value, "unknown key; expected %s", known);
}

static void report_repeats(const struct object *object, const char *key)
{
    void *first = find(object, key, NULL);

    for (void *again = first; again && (again = find(object, key, again));)
        value_fault(member(object, key, again), "repeated key; it is also on line %lu",
                    document_key_line(json_object_iter_key(first)));
}

void object_close(struct object *object)
{
    for (void *position = NULL; (position = step(object, position));)
        if (!is_among(name_at(position), object->asked) &&
            !is_among(name_at(position), object->refused))
            report_unknown(object, position);
    for (const char *const *key = object->asked; *key; key++)
        report_repeats(object, *key);
}

bool object_next(const struct object *object, struct entry *entry)
{
    entry->position = step(object, entry->position);
    if (!entry->position)
        return false;
    entry->name = name_at(entry->position);
    entry->value = member(object, entry->name, entry->position);
    return true;
}

const char *object_claim_name(const struct object *object, const struct entry *entry)
{
    const char *name = entry->name;
    bool repeats = reader_repeats(object->value.reader, object->value.json, name);
    void *first = repeats ? find(object, name, NULL) : entry->position;

    if (!config_is_name(name))
        value_fault(entry->value, "expected " CONFIG_NAME_RULE);
    else if (first != entry->position)
        value_fault(entry->value, "repeated name; \"%s\" is on line %lu%s", name_at(first),
                    document_key_line(json_object_iter_key(first)),
                    strcmp(name, name_at(first)) == 0 ? "" : ", and differs only in case");
    return reader_print(object->value.reader, "%s", name);
}
