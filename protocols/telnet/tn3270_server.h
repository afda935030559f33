/*
 * The host's end, for a client whose terminal type has shown it to be a 3270. It offers TN3270E,
 * and falls back to plain TN3270 when the client refuses that.
 *
 * The owner keeps the time, since a client may answer nothing.
 */
#pragma once

#include "protocols/telnet/tn3270.h"

struct tn3270_server_events {
    struct tn3270_events link;
    /* TN3270E has filled in `device`. Gives the name to connect it as, or NULL and a `reason`. */
    const char *(*request)(void *owner, enum tn3270e_reason *reason);
    /* Records can pass from now on. It comes once. */
    void (*ready)(void *owner);
};

struct tn3270_server {
    struct tn3270 link;
    struct device device;
    bool ready;

    /* private */
    bool connected, fallen_back;
    const struct tn3270_server_events *events;
};

/* Takes over `wire`, which `link` then owns. */
void tn3270_server_start(struct tn3270_server *server, struct wire *wire,
                         const struct device *device, const struct tn3270_server_events *events,
                         void *owner);

/* Stops waiting for TN3270E. False if that has been given up already. */
bool tn3270_server_fall_back(struct tn3270_server *server);
