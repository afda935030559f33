/*
 * The tape drives of a channel host. Their images are files, so mounting them and every command run
 * on the pool, one operation at a time. The loop keeps only each drive's last status word.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/channel/unit.h"

struct drives_events {
    /* A tape has been mounted. */
    void (*ready)(void *owner, uint8_t address);
    /* The command of drives_execute() has ended. */
    void (*done)(void *owner, struct unit_outcome outcome);
};

/* NULL without memory. */
struct drives *drives_open(struct host *host, const struct drives_events *events, void *owner);

/* No event follows. An operation that is running still ends, and then the images are closed. */
void drives_close(struct drives *drives);

/* Mounts what the host's configuration now names. A tape that it names still stays where it is. */
void drives_configure(struct drives *drives);

/* As protocols/channel/tape_commands.h takes it: 0 if there is no tape at this address. */
uint16_t drives_state(const struct drives *drives, uint8_t address);

/* One at a time. */
void drives_execute(struct drives *drives, uint8_t address, struct span record);
