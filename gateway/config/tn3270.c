#include "gateway/config/tn3270.h"

#include <ctype.h>
#include <stdlib.h>

#include "gateway/config/syntax.h"

/* A label is as long as SNA's NETWORK.LU at most. */
enum { DEVICE_DIGITS = 4, LABEL_MAX = 17 };

/* Two numbers with an x between them, of which the larger is the columns. */
static bool parse_size(const char *text, struct screen_size *size)
{
    char *end;
    unsigned long first = strtoul(text, &end, 10);
    struct span rest = span_of_text(end + strspn(end, " "));

    if (!span_take_prefix(&rest, span_of_text("x")) &&
        !span_take_prefix(&rest, span_of_text("X")) && !span_take_prefix(&rest, span_of_text("×")))
        return false;
    unsigned long second = strtoul((const char *)rest.data, &end, 10);

    size->rows = (unsigned)MIN_OF(MIN_OF(first, second), UINT16_MAX);
    size->columns = (unsigned)MIN_OF(MAX_OF(first, second), UINT16_MAX);
    return end[strspn(end, " ")] == '\0';
}

static void read_model(struct value value, struct tn3270_settings *settings)
{
    static const char *const WORDS[] = {"2", "3", "4", "5", "auto", "dynamic", "COLUMNSxROWS",
                                        NULL};
    static const unsigned MODELS[] = {2, 3, 4, 5, TN3270_MODEL_AUTO, TN3270_MODEL_DYNAMIC};
    const char *text = json_string_value(value.json);
    unsigned choice = 0;

    if ((text && parse_size(text, &settings->size)) || value_is(value, WORDS[COUNT_OF(MODELS)])) {
        struct screen_size possible = screen_size_for(settings->size.rows, settings->size.columns);

        if (possible.rows != settings->size.rows || possible.columns != settings->size.columns)
            value_reject(value, "a size from 80x24 up to 16,383 cells, such as 160x62", NULL);
        settings->model = TN3270_MODEL_SIZED;
        return;
    }
    value_word(value, WORDS, &choice);
    settings->model = MODELS[choice];
}

static void read_host(struct object *object, struct host_config *host)
{
    static const char *const KEYMAPS[] = {"standard", "es7927", NULL};
    struct tn3270_settings *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    unsigned choice = 0;

    if (!settings)
        return;
    host->settings = settings;

    value_codepage(object_optional(object, "codepage"), &settings->codepage);
    read_model(object_optional(object, "model"), settings);
    if (value_word(object_optional(object, "keymap"), KEYMAPS, &choice))
        settings->keymap = choice;
    settings->extended = true;
    value_flag(object_optional(object, "extended"), &settings->extended);
    display_settings_read(object, &settings->codepage, &settings->display);
}

static bool read_label(struct value value, struct row_config *row)
{
    static const char EXPECTED[] = "a name of 1 to 17 letters, digits and @#$-_.";
    const char *label = value_text(value, EXPECTED);
    size_t len = 0;

    if (!label)
        return false;
    while (label[len] && (isalnum((unsigned char)label[len]) || strchr("@#$-_.", label[len])))
        len++;
    if (len == 0 || len > LABEL_MAX || label[len]) {
        value_reject(value, EXPECTED, NULL);
        return false;
    }
    row->label = label;
    return true;
}

static bool read_row(struct object *object, const struct host_config *host, struct row_config *row)
{
    const struct tn3270_settings *settings = host->settings;
    struct value device = object_optional(object, "device");
    struct value lu = object_optional(object, "lu"), group = object_optional(object, "group");

    if (settings)
        display_settings_read_row(object, &settings->display, row);
    if (!!device.json + !!lu.json + !!group.json != 1) {
        value_fault(object->value, "expected exactly one of device, lu and group");
        return false;
    }
    row->kind = device.json ? ROW_NUMBERED : lu.json ? ROW_SINGLE : ROW_SHARED;
    if (device.json)
        return value_hex_range(device, DEVICE_DIGITS, &row->first, &row->last);
    return read_label(lu.json ? lu : group, row);
}

const struct host_syntax tn3270_syntax = {
    .read_host = read_host,
    .read_row = read_row,
    .default_row = {.kind = ROW_SHARED},
};
