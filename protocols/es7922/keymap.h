/* The keymaps: which key of today's terminals stands for which key of a 3270. */
#pragma once

#include "protocols/ansi/keys.h"
#include "protocols/base/codepage.h"
#include "protocols/es7922/keyboard.h"

enum keymap_layout {
    KEYMAP_STANDARD,
    KEYMAP_ES7927, /* the table in JINR P10-89-852 */
};

/* Starts as all zeros but for `layout`. */
struct keymap {
    enum keymap_layout layout;
    bool cyrillic; /* the keys of a Latin keyboard type what a Russian one has in their places */
};

struct named_stroke {
    const char *name;
    const char *binding; /* for people to read; NULL if the keymap has none */
    struct stroke stroke;
};

/* False for a key that means nothing to a 3270. */
bool keymap_translate(const struct keymap *keymap, const struct key *key,
                      const struct codepage *page, struct stroke *stroke);

/* Every 3270 key that is no character, counted from 0. False past the last. */
bool keymap_named_stroke(const struct keymap *keymap, size_t index, struct named_stroke *stroke);
