/* The line that a user types at one of the gateway's own questions. */
#pragma once

#include "gateway/config/config.h"
#include "protocols/ansi/keys.h"

enum { PROMPT_SIZE = PASSWORD_MAX + 1, PROMPT_ECHO_MAX = 4 * PROMPT_SIZE };

struct prompt {
    char text[PROMPT_SIZE];
    size_t len;
    size_t echoed; /* how many characters the terminal shows */
    size_t kept;   /* how many bytes of `text` are still among those */
};

/* Applies a character, Backspace, the left arrow or Ctrl+U. False if nothing has changed. */
bool prompt_edit(struct prompt *prompt, const struct key *key);

/* Appends what brings the terminal up to date, at most PROMPT_ECHO_MAX bytes. */
void prompt_echo(struct prompt *prompt, struct buf *out);

/* The terminal shows none of it. */
void prompt_forget_echo(struct prompt *prompt);

/* Empties it for another answer. */
void prompt_erase(struct prompt *prompt);

/* Wipes it, since it may have held a password. */
void prompt_clear(struct prompt *prompt);
