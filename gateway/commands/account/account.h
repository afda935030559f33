/* A new member of "users", as `init` and `user add` gather it. */
#pragma once

#include "gateway/commands/ask_password.h"

enum { ACCOUNT_TEXT_MAX = 1024 * 1024 };

struct account {
    const char *name;
    struct buf keys;              /* JSON strings, with commas between them */
    char hash[CRYPT_OUTPUT_SIZE]; /* empty without a password */
    const char *hosts;            /* `A,B`, or NULL for all */
    bool shared;
};

/* Release it with account_clear(). */
struct account account_empty(void);
void account_clear(struct account *account);

/* Whether the file can have a user of this name. The command `command` has complained if not. */
bool account_check_name(const char *command, const char *name);

/* Adds all keys of the file, or none after a complaint. */
bool account_add_keys(struct account *account, const char *command, const char *path);

/* Appends `"NAME": {...}`, on one line. */
void account_write(const struct account *account, struct buf *out);
