/* The settings of a `channel` host. */
#pragma once

#include "gateway/config/tn3270_display.h"

enum { CHANNEL_DISPLAYS_MAX = 32, CHANNEL_TAPES_MAX = 4 };

struct tape_settings {
    uint8_t device;
    const char *image;
    bool writable;
    unsigned megabytes; /* where the end-of-tape marker is */
};

struct channel_settings {
    struct display_settings display;
    struct codepage codepage;
    unsigned stall_seconds; /* 0 for no limit */
    struct tape_settings tapes[CHANNEL_TAPES_MAX];
    size_t tape_count;
};
