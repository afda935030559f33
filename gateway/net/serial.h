/*
 * A serial port. Opening one, setting it up, a break and the last close can each take seconds, so
 * they happen off the loop. Its bytes go through a stream, as a socket's do.
 */
#pragma once

#include <stdbool.h>

enum serial_flow { SERIAL_NO_FLOW, SERIAL_XONXOFF, SERIAL_RTSCTS };

struct serial_settings {
    const char *device; /* NULL where there is no serial line */
    unsigned baud;
    char format[sizeof "8N1"]; /* data bits, parity and stop bits */
    enum serial_flow flow;
    bool marks_breaks; /* a break comes as FF 00 00, and a byte FF twice; otherwise it is ignored */
};

bool serial_has_baud(unsigned baud);
bool serial_settings_equal(const struct serial_settings *a, const struct serial_settings *b);

/* One of these comes, from the loop, unless the port is closed first. */
struct serial_events {
    /* `fd` is the owner's, for stream_accept(). Close that stream before the port. */
    void (*opened)(void *owner, int fd);
    void (*failed)(void *owner, const char *detail);
};

/* NULL without memory. */
struct serial_port *serial_open(const struct serial_settings *settings,
                                const struct serial_events *events, void *owner);

/* Holds the line at space for a quarter of a second, unless it is doing so already. */
void serial_send_break(struct serial_port *port);

/* Also after `failed`. DTR falls when what was written has gone. Takes NULL. */
void serial_close(struct serial_port *port);
