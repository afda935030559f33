/*
 * A display as a locally attached 3270. It cannot send unasked: it raises attention, and keeps its
 * answer until the host reads it.
 */
#pragma once

#include "gateway/hosts/display/display.h"
#include "protocols/channel/unit.h"

struct local_display {
    struct display display;
    struct unit *unit;
    uint8_t address;
    void (*logged_out)(struct local_display *local); /* it is to be closed */

    /* private */
    struct buf inbound; /* the answer to a structured field, for the next Read Modified */
    uint8_t command;    /* the one that the display is carrying out, or 0 */
};

/* NULL without memory. */
struct local_display *local_display_open(struct terminal *terminal, struct unit *unit,
                                         void (*logged_out)(struct local_display *local));
void local_display_close(struct local_display *local);

/* The link is up: frees the keyboard, and tells the host that the display is ready. */
void local_display_switch_on(struct local_display *local);

/* The unit's events. For a display without a user, the first three take NULL. */
uint8_t local_display_check(const struct local_display *local, uint8_t command);
size_t local_display_sense(const struct local_display *local, uint8_t bytes[UNIT_SENSE_MAX]);
void local_display_reset(struct local_display *local);
void local_display_execute(struct local_display *local, struct span record);
