/* Keys by their names, such as "Ctrl+J" or "Shift+F3", and what a user has made them do. */
#pragma once

#include "protocols/ansi/keys.h"

enum { KEY_NAME_SIZE = sizeof "Ctrl+Alt+Shift+KeypadEnter", BINDING_TEXT_MAX = 256 };

/* Has either an `action` or a `text`. */
struct binding {
    struct key key;
    const char *action; /* the name of one of a host's special keys */
    const char *text;   /* UTF-8, in which \n is Enter and \t is Tab */
};

struct bindings {
    const struct binding *items;
    size_t count;
};

/* The binding of `key`, or NULL. Text that is pasted or literal has none. */
const struct binding *bindings_find(const struct bindings *bindings, const struct key *key);

/* Gives the key as the decoder would. False if no keyboard has it. Names match in either case. */
bool key_from_name(struct span name, struct key *key);

/* Returns `name`. */
const char *key_to_name(const struct key *key, char name[static KEY_NAME_SIZE]);

/* The names of the keys that are neither characters nor numbered, from 0. NULL past the last. */
const char *key_word(size_t index);
