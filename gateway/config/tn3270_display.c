#include "gateway/config/tn3270_display.h"

#include "protocols/es7922/keymap.h"

static const char *key_name(size_t index, const void *page UNUSED)
{
    struct named_stroke named;

    return keymap_named_stroke(&(struct keymap){0}, index, &named) ? named.name : NULL;
}

static void check_text(struct value value, const char *text, const void *page)
{
    struct span rest = span_of_text(text);

    for (uint32_t code; utf8_take(&rest, &code);) {
        if (keyboard_character(code, page).action != ACTION_CHARACTER) {
            value_reject(value, "only characters that the host's code page has", NULL);
            return;
        }
    }
}

static const struct script_syntax SYNTAX = {key_name, check_text};

void display_settings_read(struct object *host, const struct codepage *page,
                           struct display_settings *settings)
{
    struct font *font = reader_allocate(host->value.reader, 1, sizeof *font);

    if (font)
        font_init(font, page);
    *settings = (struct display_settings){page, font, QUERY_TRANSFER_DEFAULT, {NULL, NULL}};
    value_number(object_optional(host, "transfer_buffer"), QUERY_TRANSFER_MIN, QUERY_TRANSFER_MAX,
                 &settings->transfer_buffer);
    scripts_read(host, &SYNTAX, page, &settings->scripts);
}

void display_settings_read_row(struct object *object, const struct display_settings *of_host,
                               struct row_config *row)
{
    struct display_settings *settings = reader_allocate(object->value.reader, 1, sizeof *settings);

    if (!settings)
        return;
    *settings = *of_host;
    scripts_read(object, &SYNTAX, settings->page, &settings->scripts);
    row->settings = settings;
}
