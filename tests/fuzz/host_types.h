/* The program's host types, without their drivers, for a target that loads a configuration. */
#pragma once

#include "gateway/config/syntax.h"

extern const struct host_syntax tn3270_syntax, mode4a_syntax, telegraph_syntax, channel_syntax;

const struct host_type host_types[] = {
    {"tn3270", 4, &tn3270_syntax, NULL},
    {"mode4a", 2, &mode4a_syntax, NULL},
    {"telegraph", 0, &telegraph_syntax, NULL},
    {"channel", 2, &channel_syntax, NULL},
    {0},
};
