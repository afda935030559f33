/* The settings of a `telegraph` host and of its rows. */
#pragma once

#include "gateway/config/lines.h"
#include "protocols/telegraph/handler.h"

enum telegraph_transport { TELEGRAPH_TELNET, TELEGRAPH_RAW, TELEGRAPH_MULTIPLEXED };

enum { TELEGRAPH_TEXT_MAX = 255 }; /* bytes of an attention or a logout line, in the charset */

/* What an attention sends: a telnet command unless that is 0, or else the text. */
struct attention {
    uint8_t signal;
    const char *text;
};

struct telegraph_settings {
    enum telegraph_transport transport;
    bool edits; /* the `line` discipline */
    bool vt340;
    bool has_address;
    struct charset charset, ebcdic;
    const char *line_end;
    unsigned baud, ring_bytes;
    unsigned attentions; /* the set of those that send something */
    struct attention attention[ATTENTION_COUNT];
    struct logout logout;
};

struct telegraph_row {
    struct endpoint address; /* its port is 0 if the host's is meant */
    bool has_device;
    unsigned device; /* of the row's first line */
};
