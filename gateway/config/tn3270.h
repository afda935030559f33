/* The settings of a `tn3270` host. */
#pragma once

#include "protocols/base/codepage.h"

enum { TN3270_MODEL_AUTO = 0 };

struct tn3270_settings {
    struct codepage codepage;
    unsigned model; /* 2 to 5, or TN3270_MODEL_AUTO */
};
