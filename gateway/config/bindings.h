/* The `keys` of a host or a user. */
#pragma once

#include "gateway/config/value.h"
#include "protocols/ansi/binding.h"

void bindings_read(struct value value, struct bindings *bindings);
