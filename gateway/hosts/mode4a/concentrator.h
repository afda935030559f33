/*
 * The `mode4a` host: termgate as the concentrator that answers for every site of a polled line.
 * concentrator.c has the line, and hands each frame to its site. driver.c has the user's keys.
 */
#pragma once

#include "gateway/hosts/mode4a/site.h"
#include "gateway/hosts/trunk/trunk.h"

struct concentrator {
    struct host *host;
    const struct mode4a_settings *settings;
    struct trunk *trunk;
    struct owed *owed;
    struct ring ring;
    struct mode4a_receiver receiver;
    struct mode4a_frame frame; /* the one being answered */
    bool printing;             /* its answer waits for the disk */
    struct buf unread;         /* what came after it */
    struct site sites[MODE4A_SITES];
};

bool concentrator_start(struct host *host);
void concentrator_stop(struct host *host);
void concentrator_reconfigure(struct host *host, const struct host_config *old);
void concentrator_block_changed(struct host *host);

/* Answers the WRITE that site_write() left to the printer. */
void concentrator_printed(struct site *site, bool kept);
