/* The printers as the card readers see them. A driver sees one through device.h. */
#pragma once

#include "gateway/session/batch/device.h"

struct printers_state {
    size_t count;
    bool separators; /* their listings can be told apart, however closely they follow each other */
    bool printing;
    bool behind;    /* one has yet to get through what its file held before */
    int disk_error; /* why a listing cannot be stored, or 0 */
};

struct printers_state printers_at(const struct batch_place *place);
