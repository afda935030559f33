/*
 * A line's own connection to its host, by telnet, raw TCP or a serial port: the host's bytes come
 * out, and what is put in goes as the host can take it. A user's line has it first, and a logout
 * may have it next.
 */
#pragma once

#include "gateway/config/telegraph.h"
#include "gateway/net/stream.h"
#include "gateway/session/host.h"

/* They come from the loop. Only `ended` may close the circuit. */
struct circuit_events {
    void (*ready)(void *owner);
    /* Once for each read, which may have held nothing but telnet's own bytes. */
    void (*output)(void *owner, struct span bytes);
    /* Some of what was put in has gone. With `cut`, the host could not take all of a line. */
    void (*sent)(void *owner, bool cut);
    void (*resting)(void *owner, uint64_t delay_ms);
    void (*ended)(void *owner, enum stream_end end, const char *detail);
};

/* `host` and `row` must outlast the circuit, as must `terminal`. NULL without memory. */
struct circuit *circuit_open(const struct host_config *host, const struct telegraph_row *row,
                             const struct terminal *terminal, const struct circuit_events *events,
                             void *owner);

/* Drops what waits to be sent, and undoes circuit_hold(), circuit_conceal() and circuit_read(). */
void circuit_hand_over(struct circuit *circuit, const struct circuit_events *events, void *owner);

/* What still waits is dropped. Takes NULL. */
void circuit_close(struct circuit *circuit);

/* Whether the host is the line console of Hercules, as far as is known yet. */
bool circuit_is_console(const struct circuit *circuit);

/* How much to read at a time. With 0 the host's output waits at the host. */
void circuit_read(struct circuit *circuit, size_t most);

/* While it is held, nothing goes to the host. */
void circuit_hold(struct circuit *circuit, bool held);

/* While it is concealed, nothing is traced. */
void circuit_conceal(struct circuit *circuit, bool concealed);

size_t circuit_room(const struct circuit *circuit);
bool circuit_has_sent_all(const struct circuit *circuit);

/* What there is no room for is dropped whole. */
void circuit_send(struct circuit *circuit, struct span bytes);
void circuit_send_line(struct circuit *circuit, const char *text);
void circuit_send_attention(struct circuit *circuit, const struct attention *attention);

/* Before an interrupt: drops what waits to be sent, if that would take long. */
void circuit_make_way(struct circuit *circuit);
