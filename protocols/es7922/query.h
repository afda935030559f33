/* The query replies, in which a display describes itself to its host. */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/es7922/screen.h"

enum { QUERY_TRANSFER_MIN = 256, QUERY_TRANSFER_DEFAULT = 4096, QUERY_TRANSFER_MAX = 32767 };

/* What the replies tell of. */
struct query_device {
    struct screen_size size;  /* the largest */
    unsigned codepage;        /* IBM's number, or 0 */
    unsigned transfer_buffer; /* the longest record of a DFT transfer, either way */
};

void query_reply_all(const struct query_device *device, struct buf *out);

/* The replies whose codes are in `wanted`, or the Null reply if the display has none of them. */
void query_reply_list(const struct query_device *device, struct span wanted, struct buf *out);

/* The alternate size that another display's inbound record tells of, if it is a query reply. */
bool query_find_size(struct span record, struct screen_size *size);
