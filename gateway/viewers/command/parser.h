/* Reads the line of an ssh command. No shell ever sees it. */
#pragma once

#include "gateway/session/instruction.h"

extern const char INSTRUCTION_USAGE[];

const char *instruction_verb_name(enum instruction_verb verb);

/* False, with a sentence in `error`, for a line that is no command. */
bool instruction_parse(struct instruction *instruction, const char *line);
