/* The line that a user types at one of the gateway's own questions. */
#pragma once

#include "gateway/config/config.h"
#include "protocols/ansi/keys.h"

enum { PROMPT_SIZE = PASSWORD_MAX + 1 };

struct prompt {
    char text[PROMPT_SIZE];
    size_t len;
};

/* Applies a character, Backspace or Ctrl+U. Returns by how many characters the line grew. */
int prompt_edit(struct prompt *prompt, const struct key *key);

/* Wipes it, since it may have held a password. */
void prompt_clear(struct prompt *prompt);
