/* Finds the known word that a mistyped one most likely stands for. */
#pragma once

#include <stddef.h>

/* Set `typed`, and offer each known word. */
struct spelling {
    const char *typed;
    const char *nearest; /* NULL while none is near enough */
    size_t distance;
};

void spelling_offer(struct spelling *spelling, const char *known);
