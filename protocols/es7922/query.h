/* The query replies, in which a display describes itself to its host. */
#pragma once

#include "protocols/base/buf.h"

enum { QUERY_TRANSFER_MAX = 16 * 1024 }; /* the longest record of a DFT transfer, either way */

/* What the replies tell of. */
struct query_device {
    unsigned model;
    unsigned codepage; /* IBM's number */
};

void query_reply_all(const struct query_device *device, struct buf *out);

/* The replies whose codes are in `wanted`, or the Null reply if the display has none of them. */
void query_reply_list(const struct query_device *device, struct span wanted, struct buf *out);
