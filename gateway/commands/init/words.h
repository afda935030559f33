/* The words of one line of an emulator's file. */
#pragma once

#include "protocols/base/span.h"

enum { LINE_SIZE = 4096, WORDS_MAX = 64 };

/* A longer line is cut, and so are its words. Those past `count` are empty, not NULL. */
struct words {
    char storage[LINE_SIZE];
    const char *at[WORDS_MAX + 8];
    size_t count;
};

/*
 * Splits at any of `separators`. Either quote keeps a word together. A word that starts with one
 * of `comment_marks` ends the line.
 */
void words_split(struct words *words, struct span line, const char *separators,
                 const char *comment_marks);

/* Takes the next line, without its end. */
bool take_line(struct span *text, struct span *line);

/* These compare in either case. */
bool word_is(const char *word, const char *wanted);
bool word_is_among(const char *word, const char *const *list); /* which ends in NULL */
bool word_shortens(const char *word, const char *whole, size_t least);

/* The position of the word from `first` on, or 0. */
size_t words_find(const struct words *words, size_t first, const char *wanted);

/* What follows `KEY=`, or NULL. */
const char *word_value(const char *word, const char *key);

/* The whole word as a number of at most `most`. */
bool word_number(const char *word, int base, unsigned most, unsigned *number);
