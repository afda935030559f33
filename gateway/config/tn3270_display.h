/* The keys that the hosts with 3270 displays, `tn3270` and `channel`, have in common. */
#pragma once

#include "gateway/config/script.h"

struct display_settings {
    const struct codepage *page;
    unsigned transfer_buffer;
    struct scripts scripts;
};

/* `page` must have been read, and must last as long as the settings. */
void display_settings_read(struct object *host, const struct codepage *page,
                           struct display_settings *settings);

/* Sets the row's settings, which are a copy of its host's with the row's own scripts. */
void display_settings_read_row(struct object *object, const struct display_settings *of_host,
                               struct row_config *row);

/* The settings of a row, also of a default one. */
static inline const struct display_settings *
display_settings_of(const struct row_config *row, const struct display_settings *of_host)
{
    return row->settings ? row->settings : of_host;
}
