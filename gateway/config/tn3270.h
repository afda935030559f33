/* The settings of a `tn3270` host. */
#pragma once

#include "gateway/config/tn3270_display.h"
#include "protocols/es7922/keymap.h"

/* Beside the models 2 to 5. */
enum {
    TN3270_MODEL_AUTO = 0,    /* the largest of those that fits the window */
    TN3270_MODEL_SIZED = 6,   /* `size` */
    TN3270_MODEL_DYNAMIC = 7, /* the window's size */
};

struct tn3270_settings {
    struct display_settings display;
    struct codepage codepage;
    unsigned model;
    struct screen_size size;
    enum keymap_layout keymap;
    bool extended; /* plain TN3270 is told a type that ends in -E */
};
