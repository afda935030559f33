/*
 * Work that blocks, done off the loop. Each kind has threads of its own, so that no kind can starve
 * another. A kind gets one more thread whenever all of its own are busy, so that one file or name
 * that hangs holds up no other. libuv's pool, four threads for everything, is not used.
 */
#pragma once

#include "protocols/base/list.h"

enum work_kind {
    WORK_FILE,      /* files whose number the configuration bounds */
    WORK_RECORDING, /* files of which each client may bring one more */
    WORK_DEVICE,    /* serial ports */
    WORK_LOG,
    WORK_NAME, /* the only kind that a gateway which stops does not wait for */
    WORK_HASH,
    WORK_KIND_COUNT
};

struct work;
typedef void work_step(struct work *work);

/* Lives inside its owner, whom the steps find with CONTAINER_OF(). It needs no setting up. */
struct work {
    struct list link;
    enum work_kind kind;
    work_step *run, *done;
};

/*
 * Calls `run` on a thread, and later `done` on the loop, which may start the work again or free it.
 * It cannot fail or be cancelled. Two works may run at once, and end in any order.
 */
void work_start(struct work *work, enum work_kind kind, work_step *run, work_step *done);
