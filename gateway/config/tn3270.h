/* The settings of a `tn3270` host. */
#pragma once

#include "protocols/es7922/keymap.h"

enum { TN3270_MODEL_AUTO = 0 };

struct tn3270_settings {
    struct codepage codepage;
    unsigned model; /* 2 to 5, or TN3270_MODEL_AUTO */
    enum keymap_layout keymap;
    bool extended; /* plain TN3270 is told a type that ends in -E */
};
