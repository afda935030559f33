/*
 * The values of a configuration, read by type. A value knows its place in the file, so a getter
 * words its own fault, and the code that calls it says only what it wants:
 *
 *     settings->baud = 0;
 *     value_number(object_optional(host, "baud"), 0, 115200, &settings->baud);
 *
 * For a value that is absent or wrong, a getter gives false or NULL and changes nothing, which
 * leaves a default in place. Absence is a fault only for a required key.
 */
#pragma once

#include "gateway/config/document.h"
#include "protocols/base/codepage.h"

struct value {
    struct reader *reader;
    json_t *json;  /* NULL if absent */
    bool required; /* its absence is a fault */
    bool secret;   /* no fault may show it */
    unsigned long line;
    char path[112]; /* such as hosts.mvs.terminals[2] */
};

/* Reports a fault at the value's place. */
void value_fault(struct value value, const char *format, ...) PRINTF_LIKE(2, 3);

/* The same for what does not keep the file from loading. */
void value_warn(struct value value, const char *format, ...) PRINTF_LIKE(2, 3);

/* Reports what was found, what was `expected`, and the `nearest` word unless it is NULL. */
void value_reject(struct value value, const char *expected, const char *nearest);

/* Writes "a, b or c" for `words`, which end in NULL. */
void value_list_words(char *phrase, size_t size, const char *const *words);

/* One line of text, without blanks around it, in the configuration's memory. */
const char *value_text(struct value value, const char *expected);

/* Text as it is written, with its blanks and control characters, but without NUL. */
const char *value_verbatim(struct value value, const char *expected);

/* One of `words`, which end in NULL, in either case. */
bool value_word(struct value value, const char *const *words, unsigned *index);

/* Whether it is that word, in either case. Reports nothing. */
bool value_is(struct value value, const char *word);

bool value_flag(struct value value, bool *flag);
bool value_number(struct value value, unsigned least, unsigned most, unsigned *number);

/* A count of bytes, which may end in K, M, G or T for a power of 1024. */
bool value_bytes(struct value value, uint64_t *bytes);

/* A number or FIRST-LAST: hexadecimal, of at most `digits`. */
bool value_hex_range(struct value value, int digits, unsigned *first, unsigned *last);

/* The same in decimal, from 0 to `most`. */
bool value_range(struct value value, unsigned most, unsigned *first, unsigned *last);

const char *value_name(struct value value); /* as config.h has it */

/* A path, made absolute and no more. What the gateway will open goes through one of the next. */
const char *value_path(struct value value);

/* These add the path to the configuration's `paths`, and refuse one that cannot serve that use. */
const char *value_path_for(struct value value, enum path_use use);
const char *value_file(struct value value); /* for PATH_READ_FILE */

bool value_endpoint(struct value value, struct endpoint *endpoint);
bool value_address(struct value value, union address *address); /* one to listen on */
bool value_networks(struct value list, struct networks *networks);
void value_codepage(struct value value, struct codepage *page); /* 037 if it is left out */

/* A list. Any other value stands for a list of itself alone. */
size_t value_count(struct value list);
struct value value_item(const struct value *list, size_t index);

/* Zeroed room for a list's items. NULL if it has none, which is a fault unless it is absent. */
void *value_allocate_items(struct value list, size_t item_size, const char *expected_item);
