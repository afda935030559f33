/* The keys that the hosts with 3270 displays, `tn3270` and `channel`, have in common. */
#pragma once

#include "gateway/config/script.h"
#include "protocols/es7922/render.h"

/* The first member of the host's own settings. */
struct display_settings {
    const struct codepage *page;
    const struct font *font;
    unsigned transfer_buffer;
    struct scripts scripts;
};

/* `page` must have been read, and must last as long as the settings. */
void display_settings_read(struct object *host, const struct codepage *page,
                           struct display_settings *settings);

/* Sets the row's settings, which are a copy of its host's with the row's own scripts. */
void display_settings_read_row(struct object *object, const struct display_settings *of_host,
                               struct row_config *row);

/* The scripts of a row of `host`, also of a default one. */
static inline const struct scripts *display_scripts_of(const struct host_config *host,
                                                       const struct row_config *row)
{
    const struct display_settings *settings = row->settings ? row->settings : host->settings;

    return &settings->scripts;
}
