/* The `standard` keymap: which key of today's terminals stands for which key of a 3270. */
#pragma once

#include "protocols/ansi/keys.h"
#include "protocols/base/codepage.h"
#include "protocols/es7922/keyboard.h"

struct named_stroke {
    const char *name;
    const char *binding; /* for people to read; NULL if the keymap has none */
    struct stroke stroke;
};

/* False for a key that means nothing to a 3270. */
bool keymap_translate(const struct key *key, const struct codepage *page, struct stroke *stroke);

/* Every 3270 key that is neither a character nor an arrow, counted from 0. NULL past the last. */
const struct named_stroke *keymap_named_stroke(size_t index);
