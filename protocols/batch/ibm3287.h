/* A 3287 printer: records of 3270 data or of SCS in, and text out. */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/batch/scs.h"

enum { IBM3287_BUFFER_SIZE = 1 << 14, IBM3287_REPLY_MAX = 64 };

struct ibm3287 {
    const struct codepage *page; /* may be changed between calls */

    /* private */
    struct carriage carriage;
    struct scs scs;
    unsigned address, used; /* what lies beyond `used` is null */
    unsigned width;         /* of a line, as the last write asked; 0 if NL ends them */
    uint16_t buffer[IBM3287_BUFFER_SIZE];
};

/* `print` gets UTF-8 with LF, FF, and CR for overprinting, before each call here returns. */
void ibm3287_init(struct ibm3287 *printer, const struct codepage *page,
                  void (*print)(void *owner, struct span text), void *owner);

/* False for a record that a printer rejects. The answer to a query is appended to `reply`. */
bool ibm3287_receive_3270(struct ibm3287 *printer, struct span record, struct buf *reply);
void ibm3287_receive_scs(struct ibm3287 *printer, struct span record);

/* The job has ended: prints what is left. */
void ibm3287_end_job(struct ibm3287 *printer);

/* The session has ended: that too, and the form's settings are forgotten. */
void ibm3287_unbind(struct ibm3287 *printer);
