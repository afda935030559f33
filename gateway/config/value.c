#include "gateway/config/value.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/config/spelling.h"
#include "protocols/base/utf8.h"

enum { SHOWN_MAX = 60, PHRASE_SIZE = 512, NO_BREAK_SPACE = 0xA0 };

static const char DIGITS[] = "0123456789";

void value_fault(struct value value, const char *format, ...)
{
    char message[PHRASE_SIZE + PHRASE_SIZE / 2];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reader_fault(value.reader, value.line, "%s%s%s", value.path, value.path[0] ? ": " : "",
                 message);
}

void value_warn(struct value value, const char *format, ...)
{
    char message[PHRASE_SIZE + PHRASE_SIZE / 2];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reader_warn(value.reader, value.line, "%s%s%s", value.path, value.path[0] ? ": " : "", message);
}

static const char *describe_kind(const json_t *json)
{
    switch (json_typeof(json)) {
    case JSON_OBJECT:
        return json_object_size(json) > 0 ? "an object" : "an empty object";
    case JSON_ARRAY:
        return json_array_size(json) > 0 ? "a list" : "an empty list";
    case JSON_TRUE:
        return "true";
    case JSON_FALSE:
        return "false";
    case JSON_NULL:
        return "null";
    default:
        return "other text (not shown)";
    }
}

static void describe(struct value value, struct buf *out)
{
    const char *text = json_string_value(value.json);

    if (!text || value.secret || strstr(text, "PRIVATE KEY")) {
        buf_append_text(out, describe_kind(value.json));
        return;
    }
    const char *quote = text[0] && text[strspn(text, DIGITS)] == '\0' ? "" : "\"";
    buf_append_text(out, quote);
    bool cut = utf8_append_printable(out, span_of_text(text), SHOWN_MAX) == SHOWN_MAX;
    buf_printf(out, "%s%s", cut ? "..." : "", quote);
}

void value_reject(struct value value, const char *expected, const char *nearest)
{
    char found[PHRASE_SIZE] = "";
    struct buf out = buf_over(found, sizeof found - 1);

    if (!value.json) {
        if (value.required)
            value_fault(value, "missing; expected %s", expected);
        return;
    }
    describe(value, &out);
    if (nearest)
        value_fault(value, "found %s, expected %s; did you mean \"%s\"?", found, expected, nearest);
    else
        value_fault(value, "found %s, expected %s", found, expected);
}

/* Text that was copied from a web page brings no-break spaces. */
static bool is_blank(uint32_t code)
{
    return code == ' ' || code == '\t' || code == '\r' || code == '\n' || code == NO_BREAK_SPACE;
}

static struct span trimmed(const json_t *string)
{
    struct span rest = span_of(json_string_value(string), json_string_length(string));
    struct span from_first = rest;
    size_t len = 0;

    for (uint32_t code; utf8_take(&rest, &code);) {
        if (!is_blank(code))
            len = from_first.len - rest.len;
        else if (len == 0)
            from_first = rest;
    }
    return span_split(&from_first, len);
}

static bool has_control(struct span text)
{
    for (uint32_t code; utf8_take(&text, &code);)
        if (unicode_is_control(code))
            return true;
    return false;
}

const char *value_text(struct value value, const char *expected)
{
    if (!json_is_string(value.json) || has_control(trimmed(value.json))) {
        value_reject(value, expected, NULL);
        return NULL;
    }
    struct span text = trimmed(value.json);
    return reader_print(value.reader, "%.*s", (int)text.len, (const char *)text.data);
}

const char *value_verbatim(struct value value, const char *expected)
{
    const char *text = json_string_value(value.json);

    if (text && strlen(text) == json_string_length(value.json))
        return reader_print(value.reader, "%s", text);
    value_reject(value, expected, NULL);
    return NULL;
}

/* Spreadsheets and some JSON writers turn 60 into 60.0. But 1.000 may be a thousand. */
static void skip_zero_fraction(const char **text)
{
    if (strncmp(*text, ".0", 2) == 0)
        *text += 2;
}

bool value_is(struct value value, const char *word)
{
    if (json_is_boolean(value.json))
        return strcmp(describe_kind(value.json), word) == 0;
    if (!json_is_string(value.json))
        return false;
    struct span text = trimmed(value.json);
    const char *start = (const char *)text.data;
    if (strncasecmp(start, word, strlen(word)) != 0)
        return false;

    const char *end = start + strlen(word);
    if (isdigit((unsigned char)word[0]))
        skip_zero_fraction(&end);
    return (size_t)(end - start) == text.len;
}

void value_list_words(char *phrase, size_t size, const char *const *words)
{
    struct buf out = buf_over(phrase, size);

    for (size_t i = 0; words[i]; i++)
        buf_printf(&out, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
}

static void reject_word(struct value value, const char *const *words)
{
    struct spelling spelling = {.typed = json_string_value(value.json)};
    char expected[PHRASE_SIZE] = "";

    for (size_t i = 0; spelling.typed && words[i]; i++)
        spelling_offer(&spelling, words[i]);
    value_list_words(expected, sizeof expected, words);
    value_reject(value, expected, spelling.nearest);
}

bool value_word(struct value value, const char *const *words, unsigned *index)
{
    for (unsigned i = 0; words[i]; i++) {
        if (value_is(value, words[i])) {
            *index = i;
            return true;
        }
    }
    reject_word(value, words);
    return false;
}

bool value_flag(struct value value, bool *flag)
{
    static const char *const WORDS[] = {"true", "false", NULL};
    unsigned index;

    if (!value_word(value, WORDS, &index))
        return false;
    *flag = index == 0;
    return true;
}

bool value_number(struct value value, unsigned least, unsigned most, unsigned *number)
{
    char expected[64];

    snprintf(expected, sizeof expected, "a whole number from %u to %u", least, most);
    const char *text = value_text(value, expected);
    if (!text)
        return false;

    const char *end = text + strspn(text, DIGITS);
    unsigned long long found = strtoull(text, NULL, 10);
    skip_zero_fraction(&end);
    if (!isdigit((unsigned char)text[0]) || *end != '\0' || found < least || found > most) {
        value_reject(value, expected, NULL);
        return false;
    }
    *number = (unsigned)found;
    return true;
}

/* Takes K, KB or KiB and their like, or B, and gives the power of two that it stands for. */
static unsigned take_unit(const char **text)
{
    static const char UNITS[] = "KMGT";
    const char *unit = **text ? strchr(UNITS, toupper((unsigned char)**text)) : NULL;

    if (unit)
        *text += strncasecmp(*text + 1, "iB", 2) == 0 ? 2 : 1;
    *text += toupper((unsigned char)**text) == 'B';
    return unit ? 10 * (unsigned)(unit - UNITS + 1) : 0;
}

bool value_bytes(struct value value, uint64_t *bytes)
{
    static const char EXPECTED[] = "a whole number of bytes up to 1024T, such as 500M or 2G";
    const uint64_t most = 1ULL << 50;
    const char *text = value_text(value, EXPECTED);

    if (!text)
        return false;
    const char *end = text + strspn(text, DIGITS);
    uint64_t found = strtoull(text, NULL, 10);
    skip_zero_fraction(&end);
    end += strspn(end, " ");
    unsigned power = take_unit(&end);
    if (!isdigit((unsigned char)text[0]) || *end != '\0' || found > most >> power) {
        value_reject(value, EXPECTED, NULL);
        return false;
    }
    *bytes = found << power;
    return true;
}

static bool take_bound(const char **text, int base, unsigned most, unsigned *number)
{
    char *end;

    *text += strspn(*text, " ");
    if (!isxdigit((unsigned char)**text))
        return false;
    unsigned long found = strtoul(*text, &end, base);
    bool taken = end != *text && found <= most;

    *number = (unsigned)found;
    *text = end;
    skip_zero_fraction(text);
    *text += strspn(*text, " ");
    return taken;
}

static bool parse_range(const char *text, int base, unsigned most, unsigned *first, unsigned *last)
{
    if (!take_bound(&text, base, most, first))
        return false;
    *last = *first;
    if (*text == '\0')
        return true;
    return *text++ == '-' && take_bound(&text, base, most, last) && *text == '\0' &&
           *first <= *last;
}

static bool read_range(struct value value, const char *expected, int base, unsigned most,
                       unsigned *first, unsigned *last)
{
    const char *text = value_text(value, expected);
    unsigned low, high;

    if (!text)
        return false;
    if (!parse_range(text, base, most, &low, &high)) {
        value_reject(value, expected, NULL);
        return false;
    }
    *first = low;
    *last = high;
    return true;
}

bool value_hex_range(struct value value, int digits, unsigned *first, unsigned *last)
{
    char expected[96];

    snprintf(expected, sizeof expected,
             "a hexadecimal number of up to %d digits, or a rising range FIRST-LAST", digits);
    return read_range(value, expected, 16, (unsigned)((1ULL << 4 * digits) - 1), first, last);
}

bool value_range(struct value value, unsigned most, unsigned *first, unsigned *last)
{
    char expected[96];

    snprintf(expected, sizeof expected,
             "a decimal number from 0 to %u, or a rising range FIRST-LAST", most);
    return read_range(value, expected, 10, most, first, last);
}

const char *value_name(struct value value)
{
    const char *name = value_text(value, CONFIG_NAME_RULE);

    if (!name || config_is_name(name))
        return name;
    value_reject(value, CONFIG_NAME_RULE, NULL);
    return NULL;
}

bool value_endpoint(struct value value, struct endpoint *endpoint)
{
    static const char EXPECTED[] = "HOST:PORT or [IPV6]:PORT, with a port from 1 to 65535";
    const char *text = value_text(value, EXPECTED);
    struct endpoint found;

    if (!text)
        return false;
    if (!endpoint_parse(&found, text)) {
        value_reject(value, EXPECTED, NULL);
        return false;
    }
    *endpoint = found;
    return true;
}

bool value_address(struct value value, union address *address)
{
    struct endpoint endpoint;
    union address found;

    if (!value_endpoint(value, &endpoint))
        return false;
    if (!address_of_endpoint(&found, &endpoint)) {
        value_reject(value, "a numeric address or localhost before the port", NULL);
        return false;
    }
    *address = found;
    return true;
}

bool value_networks(struct value list, struct networks *networks)
{
    static const char EXPECTED[] = "a numeric address, or a network such as 10.0.0.0/8";
    struct network *items = value_allocate_items(list, sizeof *items, "address or network");
    size_t faults = list.reader->faults;

    for (size_t i = 0; items && i < value_count(list); i++) {
        const char *text = value_text(value_item(&list, i), EXPECTED);

        if (text && !network_parse(&items[i], text))
            value_reject(value_item(&list, i), EXPECTED, NULL);
    }
    if (!items || list.reader->faults > faults)
        return false;
    *networks = (struct networks){items, value_count(list)};
    return true;
}

void value_codepage(struct value value, struct codepage *page)
{
    const char *name = value_text(value, "the name of a code page, such as 037");

    if (name && !codepage_load_ebcdic(page, name))
        reject_word(value, codepage_ebcdic_names);
    else if (!name && !codepage_load_ebcdic(page, "037"))
        value_fault(value, "this system's iconv lacks code page 037");
}

size_t value_count(struct value list)
{
    return json_is_array(list.json) ? json_array_size(list.json) : list.json != NULL;
}

struct value value_item(const struct value *list, size_t index)
{
    struct value item = *list;
    size_t len = strlen(item.path);

    if (!json_is_array(list->json))
        return item;
    item.json = json_array_get(list->json, index);
    snprintf(item.path + len, sizeof item.path - len, "[%zu]", index);

    const char *first_key = json_object_iter_key(json_object_iter(item.json));
    if (first_key)
        item.line = document_key_line(first_key);
    return item;
}

void *value_allocate_items(struct value list, size_t item_size, const char *expected_item)
{
    char expected[PHRASE_SIZE];

    if (value_count(list) > 0)
        return reader_allocate(list.reader, value_count(list), item_size);
    snprintf(expected, sizeof expected, "at least one %s", expected_item);
    value_reject(list, expected, NULL);
    return NULL;
}
