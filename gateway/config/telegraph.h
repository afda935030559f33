/* The settings of a `telegraph` host and of its rows. */
#pragma once

#include "gateway/config/lines.h"
#include "gateway/config/script.h"
#include "protocols/telegraph/handler.h"

enum telegraph_transport {
    TELEGRAPH_TELNET,
    TELEGRAPH_RAW,
    TELEGRAPH_MULTIPLEXED,
    TELEGRAPH_SERIAL
};

enum { TELEGRAPH_TEXT_MAX = 255 }; /* bytes of an attention or a logout line, in the charset */

/* What an attention sends: a telnet command unless that is 0, or else the text. */
struct attention {
    uint8_t signal;
    const char *text;
};

/* A logout is a script or a list of lines, and never both. */
struct telegraph_logins {
    struct scripts scripts;
    struct logout logout;
};

struct telegraph_settings {
    enum telegraph_transport transport;
    bool edits; /* the `line` discipline */
    bool vt340;
    bool has_address;
    struct charset charset, ebcdic;
    const char *line_end;
    unsigned baud; /* to pace the line at; 0 on a serial line, which paces itself */
    unsigned ring_bytes, rest_seconds;
    unsigned attentions; /* the set of those that send something */
    struct attention attention[ATTENTION_COUNT];
    struct telegraph_logins logins;
};

struct telegraph_row {
    struct endpoint address; /* its port is 0 if the host's is meant */
    bool has_device;
    unsigned first_line, device;           /* that line's */
    const struct telegraph_logins *logins; /* NULL if the host's are meant */
};

static inline const struct telegraph_logins *
telegraph_logins_of(const struct telegraph_settings *host, const struct telegraph_row *row)
{
    return row->logins ? row->logins : &host->logins;
}

static inline bool telegraph_has_logout(const struct telegraph_logins *logins)
{
    return logins->scripts.logout || logins->logout.count > 0;
}

/* A key of the Ctrl+G menu, and of scripts. */
struct telegraph_key {
    const char *name; /* NULL past the last */
    const char *binding;
    const struct attention *attention;
};

/* The transport's signals, then the attentions that send something. A multiplexed line has all six.
 */
struct telegraph_key telegraph_key(const struct telegraph_settings *settings, size_t index);
