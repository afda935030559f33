#include "gateway/commands/init/words.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "protocols/base/util.h"

/* Ends the word at `*next`, and moves on behind it. */
static const char *cut_word(char **next, const char *separators)
{
    const char quote[] = {**next, '\0'};
    bool is_quoted = quote[0] == '"' || quote[0] == '\'';
    char *word = *next + is_quoted, *end = word + strcspn(word, is_quoted ? quote : separators);

    *next = end + (*end != '\0');
    *end = '\0';
    return word;
}

/* A line that was copied from a web page has them. */
static void blank_no_break_spaces(char *text)
{
    while ((text = strstr(text, "\u00A0")))
        text[0] = text[1] = ' ';
}

void words_split(struct words *words, struct span line, const char *separators,
                 const char *comment_marks)
{
    char *next = words->storage;

    snprintf(next, sizeof words->storage, "%.*s", (int)line.len,
             line.len ? (const char *)line.data : "");
    blank_no_break_spaces(next);
    for (words->count = 0; words->count < WORDS_MAX;) {
        next += strspn(next, separators);
        if (*next == '\0' || strchr(comment_marks, *next))
            break;
        words->at[words->count++] = cut_word(&next, separators);
    }
    for (size_t i = words->count; i < COUNT_OF(words->at); i++)
        words->at[i] = "";
}

bool take_line(struct span *text, struct span *line)
{
    if (text->len == 0)
        return false;
    *line = span_split_at(text, '\n');
    span_split(text, 1);
    return true;
}

bool word_is(const char *word, const char *wanted)
{
    return strcasecmp(word, wanted) == 0;
}

bool word_is_among(const char *word, const char *const *list)
{
    while (*list && !word_is(word, *list))
        list++;
    return *list != NULL;
}

bool word_shortens(const char *word, const char *whole, size_t least)
{
    return strlen(word) >= least && strncasecmp(word, whole, strlen(word)) == 0;
}

size_t words_find(const struct words *words, size_t first, const char *wanted)
{
    for (size_t i = first; i < words->count; i++)
        if (word_is(words->at[i], wanted))
            return i;
    return 0;
}

const char *word_value(const char *word, const char *key)
{
    size_t len = strlen(key);

    return strncasecmp(word, key, len) == 0 && word[len] == '=' ? word + len + 1 : NULL;
}

bool word_number(const char *word, int base, unsigned most, unsigned *number)
{
    char *end;
    unsigned long found = strtoul(word, &end, base);

    if (!isxdigit((unsigned char)word[0]) || *end != '\0' || found > most)
        return false;
    *number = (unsigned)found;
    return true;
}
