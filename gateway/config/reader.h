/*
 * One reading of a configuration: where it comes from, the faults found so far, and the memory of
 * the result. A fault never stops the reading, so that the user hears of all of them at once.
 */
#pragma once

#include "gateway/config/config.h"

/* Allocations that are freed together. Starts as all zeros. */
struct arena {
    struct arena_block *newest;
};

void *arena_allocate(struct arena *arena, size_t size); /* zeroed, or NULL */
void arena_free(struct arena *arena);

struct reader {
    const char *source;    /* what faults call the file */
    const char *folder;    /* where relative paths start */
    struct config *config; /* as far as it has been read */
    struct arena *arena;   /* lives as long as `config` */
    struct buf *errors;
    path_test *allows; /* NULL: every path */
    size_t faults, faults_untold;
    SSL_CTX *default_trust; /* that of the first host with "tls": true, which owns it */
    struct index seen;      /* see reader_repeats() */
};

/* Adds `SOURCE:LINE: MESSAGE` to the errors, without control characters. Line 0 is left out. */
void reader_fault(struct reader *reader, unsigned long line, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* The same for what does not keep the file from loading. */
void reader_warn(struct reader *reader, unsigned long line, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Whether further faults are only counted, so that their words are not worth any work. */
bool reader_is_full(const struct reader *reader);

/* Whether it was asked about this name in this `scope` before. */
bool reader_repeats(struct reader *reader, const void *scope, const char *name);

/* Enters the element of `array` in the configuration's `names`. */
void reader_name(struct reader *reader, const void *array, const char *name, size_t position);

/* Ends the reading. Says how many faults found no room among the errors. True if there was no fault
 * at all. */
bool reader_finish(struct reader *reader);

/* These take from the arena, and give NULL after a fault. The first gives zeroed memory. */
void *reader_allocate(struct reader *reader, size_t count, size_t size);
char *reader_print(struct reader *reader, const char *format, ...) PRINTF_LIKE(2, 3);
