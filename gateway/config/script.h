/* The `logon` and `logout` scripts of a host or a row. gateway/hosts/script/ runs them. */
#pragma once

#include "gateway/config/object.h"

enum { SCRIPT_RULES_MAX = 64, SCRIPT_TEXT_MAX = 255, SCRIPT_KEYS_MAX = 80 };

/* Texts are UTF-8 without controls, of at most SCRIPT_TEXT_MAX bytes. */
struct script_rule {
    const char *on;   /* NULL: whatever the host has said */
    const char *type; /* may be empty; NULL if the rule has a key */
    size_t key;       /* its place among the syntax's keys */
};

struct script {
    const char *until;
    struct script_rule *rules;
    size_t rule_count;
    unsigned seconds;
};

/* Each is NULL if there is none. */
struct scripts {
    const struct script *logon, *logout;
};

/* What a host type lets a script do. Both are given the host's settings. */
struct script_syntax {
    /* The key of the Ctrl+G menu at `index`, counted from 0; NULL past the last. Optional. */
    const char *(*key_name)(size_t index, const void *settings);
    /* Reports, through value_reject(), a text that cannot be typed. */
    void (*check_text)(struct value value, const char *text, const void *settings);
};

/*
 * An absent value changes nothing, so a row can start with a copy of its host's script. `false`
 * is none. No fault shows what a script types.
 */
void script_read(struct value value, const struct script_syntax *syntax, const void *settings,
                 const struct script **script);

/* The same for `logon` and `logout`, of a type that knows no other form of them. */
void scripts_read(struct object *object, const struct script_syntax *syntax, const void *settings,
                  struct scripts *scripts);
