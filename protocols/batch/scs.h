/* The SNA character string: what a printer of LU type 1 is sent. A control may span records. */
#pragma once

#include "protocols/base/codepage.h"
#include "protocols/batch/carriage.h"

/* One direction of the form. Positions count from 1. */
struct scs_format {
    unsigned size, first, last; /* a size of 0 lines is paper without pages */
    bool tabs[256];
};

struct scs {
    struct scs_format across, down;
    unsigned line;
    size_t held;
    uint8_t control[3 + UINT8_MAX]; /* the one that is being gathered */
};

void scs_reset(struct scs *scs);
void scs_print(struct scs *scs, struct carriage *carriage, const struct codepage *page,
               struct span data);
