/* The `tn3270` host, for native 3270 clients. */
#pragma once

#include "gateway/session/driver.h"

extern const struct relay_driver tn3270_relay;
