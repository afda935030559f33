/* The unit's sequences (4.1, 4.4): its phase follows the channel's lines, and its tags the phase.
 */
#pragma once

#include "protocols/channel/unit.h"

/* Takes one step, if the channel's lines allow one. */
bool sequence_step(struct unit *unit);

/* What the unit drives in its present phase. */
struct lines sequence_lines(const struct unit *unit);

void sequence_reset(struct unit *unit, bool selective);
