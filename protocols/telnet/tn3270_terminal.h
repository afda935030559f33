/*
 * The terminal's end. It takes TN3270E when the host offers it, and falls back to plain TN3270 when
 * the host rejects the device or changes its mind.
 *
 * It only ever answers, since Hercules resets a connection that offers what it did not ask for.
 */
#pragma once

#include "protocols/telnet/tn3270.h"

struct tn3270_terminal {
    struct tn3270 link;
    struct device device;
    char given_name[DEVICE_NAME_SIZE]; /* by the host, under TN3270E */
    bool extended;       /* TN3270E is told a type that ends in -E, whatever plain TN3270 is */
    const char *refusal; /* why the host rejected the device, or NULL */
};

/* False without memory. Release `link` either way. */
bool tn3270_terminal_init(struct tn3270_terminal *terminal, const struct device *device,
                          const struct tn3270_events *events, void *owner);

/* False for a SysReq that has no signal on this connection. */
bool tn3270_terminal_signal(struct tn3270_terminal *terminal, enum record_signal signal);
