/*
 * The machine room: batch jobs on their way from a user to a host, and their listings on the way
 * back.
 *
 *     submit.c -> reader.c -> a host's driver -> printer.c -> tray.c -> delivery.c
 *                    `---------- claim.c ----------'
 *
 * A claim says whose a job's name is while the job is in the machine. This file keeps what all of
 * them share, and the part of it that outlasts a restart, in STATE_DIR/listings/state.json.
 */
#pragma once

#include <limits.h>

#include "gateway/session/batch/listing.h"
#include "protocols/base/list.h"
#include "protocols/batch/splitter.h"

struct machine_room {
    struct config *config; /* the latest */
    char folder[PATH_MAX - NAME_MAX];
    uint64_t last_listing; /* no id is used twice */
};

/* Threads may read its `folder`, which never changes. */
extern struct machine_room machine_room;

/* At the start, when it blocks to read the folder, and after each reload. False without memory. */
bool machine_room_configure(struct config *config);

/* Takes effect once the last reader and printer are gone, and all is written. */
void machine_room_close(void);

/* Keeps the room open, as a reader does, and a printer until its listings are stored. */
void machine_room_hold(void);
void machine_room_release(void);

/* What is remembered of a printer. */
struct printer_state {
    struct list link;
    char host[CONFIG_NAME_SIZE], name[CONFIG_NAME_SIZE];
    enum print_style style;
    struct print_mark mark; /* the end of `listing` */
    uint64_t listing;
};

/* Makes it if need be. It lasts as long as the room. NULL without memory. */
struct printer_state *machine_room_printer(const char *host, const char *name);

/* Has the state written soon, again and again if that fails. Gives a ticket for the next. */
uint64_t machine_room_save(void);

/* EINPROGRESS until what had changed by that ticket is on the disk, then 0; or why it is not. */
int machine_room_saved(uint64_t ticket);
