#include "gateway/config/tn3270.h"

#include <ctype.h>

#include "gateway/config/syntax.h"

/* A label is as long as SNA's NETWORK.LU at most. */
enum { DEVICE_DIGITS = 4, LABEL_MAX = 17, FIRST_MODEL = 2 };

static void read_host(struct object *object, struct host_config *host)
{
    static const char *const MODELS[] = {"2", "3", "4", "5", "auto", NULL};
    static const char *const KEYMAPS[] = {"standard", "es7927", NULL};
    struct tn3270_settings *settings = reader_allocate(object->value.reader, 1, sizeof *settings);
    struct value model = object_optional(object, "model");
    unsigned choice = 0;

    if (!settings)
        return;
    host->settings = settings;

    value_codepage(object_optional(object, "codepage"), &settings->codepage);
    value_word(model, MODELS, &choice);
    settings->model = value_is(model, "auto") ? TN3270_MODEL_AUTO : FIRST_MODEL + choice;
    if (value_word(object_optional(object, "keymap"), KEYMAPS, &choice))
        settings->keymap = choice;
    value_flag(object_optional(object, "extended"), &settings->extended);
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

static bool read_row(struct object *object, const struct host_config *host UNUSED,
                     struct row_config *row)
{
    struct value device = object_optional(object, "device");
    struct value lu = object_optional(object, "lu"), group = object_optional(object, "group");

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
