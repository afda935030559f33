/* The characters that a 3270 shows and types: those of its code page, and those of the APL set. */
#pragma once

#include "protocols/base/codepage.h"

/* What a byte is shown as. It is no control, and has one column or is a combining mark. */
uint16_t graphics_shape(const struct codepage *page, uint8_t byte);
uint16_t graphics_apl_shape(uint8_t byte);

/* False unless the set has the character among its graphics. */
bool graphics_find(const struct codepage *page, uint32_t code, uint8_t *byte);
bool graphics_find_apl(uint32_t code, uint8_t *byte);
