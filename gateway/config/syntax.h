/*
 * How one host type is written in the file. The loader reads what all types share: a host's `type`,
 * `address`, `description`, `tls`, `record` and `terminals`, and a row's `name` and `users`. It
 * also finds rows that overlap, and keys that nobody asked for. tn3270.c is an example.
 */
#pragma once

#include "gateway/config/object.h"

struct host_syntax {
    /* The host may dial in: `listen` and `allow` can stand in place of `address`. */
    bool may_listen;
    /* The loader does not insist on `address`: the type knows when rows can stand in for it. */
    bool may_lack_address;

    /* Optional. Whether `address` is a serial device, which read_host() then reads. */
    bool (*has_device)(struct object *object);

    /* Fills `settings`. */
    void (*read_host)(struct object *object, struct host_config *host);

    /*
     * Fills `kind`, the numbers or the label, and `settings`. False, after a fault, if the row
     * names no terminal. `host->settings` may be NULL after a fault of its own.
     */
    bool (*read_row)(struct object *object, const struct host_config *host, struct row_config *row);

    /* The table of a host that has no `terminals`. */
    struct row_config default_row;
};
