/* The settings of a `mode4a` host and of its rows. */
#pragma once

#include "gateway/config/lines.h"
#include "protocols/mode4a/text.h"

struct mode4a_settings {
    enum mode4a_dialect dialect;
    enum mode4a_medium screen;
    unsigned max_active, ring_bytes;
    struct logout logout;
};

/* Folders, or NULL. */
struct mode4a_row {
    const char *printer, *reader;
};
