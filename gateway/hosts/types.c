#include "gateway/hosts/type.h"

extern const struct host_syntax tn3270_syntax, mode4a_syntax, telegraph_syntax, channel_syntax;
extern const struct host_driver tn3270_driver, mode4a_driver, telegraph_driver, channel_driver;

const struct host_type host_types[] = {
    {"tn3270", 4, &tn3270_syntax, &tn3270_driver},
    {"mode4a", 2, &mode4a_syntax, &mode4a_driver},
    {"telegraph", 0, &telegraph_syntax, &telegraph_driver},
    {"channel", 2, &channel_syntax, &channel_driver},
    {0},
};
