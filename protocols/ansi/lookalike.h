/* What stands in for a character on a terminal that lacks it. */
#pragma once

#include <stdint.h>

/* Its letter in the VT100's line graphics, by which terminfo's `acsc` goes, or 0. */
char lookalike_graphic(uint32_t code);

/* The nearest ASCII character, or `?`. */
uint32_t lookalike_ascii(uint32_t code);
