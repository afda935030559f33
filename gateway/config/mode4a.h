/* The settings of a `mode4a` host and of its rows. */
#pragma once

#include "gateway/config/lines.h"
#include "gateway/config/script.h"
#include "protocols/mode4a/text.h"

/* INTERCOM's user abort. It stands for Break, the one special key of that dialect. */
#define MODE4A_ABORT "%A"

/* Lines, or else a script. */
struct mode4a_logout {
    struct logout list;
    const struct script *script;
};

struct mode4a_settings {
    enum mode4a_dialect dialect;
    enum mode4a_medium screen;
    unsigned max_active, ring_bytes;
    const struct script *logon;
    struct mode4a_logout logout;
};

struct mode4a_row {
    const char *printer, *reader; /* folders, or NULL */
    const char *login;            /* or NULL */
    bool has_logon, has_logout;   /* if not, the host's count */
    const struct script *logon;
    struct mode4a_logout logout;
};

/* The special key at `index`, or NULL. */
const char *mode4a_key_name(size_t index, const void *settings);
