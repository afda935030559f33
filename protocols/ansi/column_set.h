/* Some of the columns of a row, as a bit each. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { COLUMN_SET_SIZE = 1024, COLUMN_WORD = 64 };

struct column_set {
    uint64_t words[COLUMN_SET_SIZE / COLUMN_WORD];
};

/* Adds `column` if bit 0 is set, the next for bit 1, and so on. They must lie in one word. */
static inline void column_set_add(struct column_set *set, unsigned column, uint64_t bits)
{
    set->words[column / COLUMN_WORD] |= bits << column % COLUMN_WORD;
}

/* The first column from `from` on that is `in` the set, or that is not. `end` at the most. */
static inline unsigned column_set_next(const struct column_set *set, bool in, unsigned from,
                                       unsigned end)
{
    for (; from < end; from += COLUMN_WORD - from % COLUMN_WORD) {
        uint64_t word = set->words[from / COLUMN_WORD];
        uint64_t ahead = (in ? word : ~word) >> from % COLUMN_WORD;

        if (ahead) {
            from += (unsigned)__builtin_ctzll(ahead);
            break;
        }
    }
    return from < end ? from : end;
}

/* The members from `first` up to `end` that the word which starts at column `base` holds. */
static inline uint64_t column_set_word(const struct column_set *set, unsigned base, unsigned first,
                                       unsigned end)
{
    uint64_t word = base < end ? set->words[base / COLUMN_WORD] : 0;

    if (first > base)
        word &= UINT64_MAX << (first - base);
    return end - base < COLUMN_WORD ? word & ~(UINT64_MAX << (end - base)) : word;
}
