/* The keys of a serial line, which a listener and a `telegraph` host have in common. */
#pragma once

#include "gateway/config/object.h"
#include "gateway/net/serial.h"

/* Reads `address`, `baud`, `format` and `flow`. The device need not be there yet. */
void serial_read(struct object *object, struct serial_settings *settings);
