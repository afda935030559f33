/* The unit's commands and status (4.3, 4.5, 4.6), as its sequences use them. No line moves here. */
#pragma once

#include "protocols/channel/unit.h"

/* Whether an operation is under way on this device. */
bool operation_is_on(const struct unit *unit, uint8_t address);
bool operation_has_data(const struct unit *unit);

/* Looks at the connection's command, and returns the initial status. */
uint8_t operation_offer(struct unit *unit);

/* The channel has accepted an initial status of zero. */
void operation_begin(struct unit *unit);

/* The channel has answered INF-A with INF-K. */
void operation_move_byte(struct unit *unit, struct lines channel);

/* No more data moves (4.4.2). An operation that was only offered is forgotten. */
void operation_stop(struct unit *unit);

void operation_complete(struct unit *unit, struct unit_outcome outcome);
void operation_reset_device(struct unit *unit, uint8_t address);

/* Finds a device for which to ask for the channel. */
bool operation_wants_service(const struct unit *unit, uint8_t *address);

/* Takes what the device has to present, or else a control unit end that is due. */
uint8_t operation_take_status(struct unit *unit, uint8_t address);

/* Nothing is under way or pending. */
bool operation_all_done(const struct unit *unit);
