/* The receiving side of a line's terminal: the host's bytes become ANSI in UTF-8. */
#pragma once

#include "protocols/telegraph/charset.h"
#include "protocols/telegraph/pace.h"
#include "protocols/telegraph/vt340.h"

enum { RECEIVER_GROWTH = 2 * VT340_PUT_MAX }; /* the most output that one byte gives */

/* Starts as all zeros but for the first two members. The others are private. */
struct receiver {
    struct vt340 *vt340; /* NULL for `ansi` */
    struct pace pace;    /* what is shown is spent from it */
    struct utf8_decoder utf8;
    uint8_t sequence;
};

/* Whether receiver_show() would give just these bytes, and at once. It is much faster than that. */
bool receiver_passes(const struct receiver *receiver, const struct charset *charset,
                     struct span bytes);

/* `out` must have room for RECEIVER_GROWTH times as much. */
void receiver_show(struct receiver *receiver, const struct charset *charset, struct span bytes,
                   struct buf *out);
