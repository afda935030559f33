/*
 * One end of a telnet connection: libtelnet behind its guard. Nothing else calls libtelnet.
 *
 * A wire agrees to the options that it was made with when the peer asks, refuses all others, and
 * asks for nothing by itself. Any event but `send` may call any function here but wire_free().
 */
#pragma once

#include "protocols/base/buf.h"

enum wire_option {
    WIRE_BINARY = 0,
    WIRE_ECHO = 1,
    WIRE_SUPPRESS_GO_AHEAD = 3,
    WIRE_TERMINAL_TYPE = 24,
    WIRE_END_OF_RECORD = 25,
    WIRE_WINDOW_SIZE = 31,
    WIRE_TN3270E = 40,
};

/* An option as a member of a set. */
#define WIRE_BIT(option) (UINT64_C(1) << (option))

enum wire_command {
    WIRE_EOR = 239,
    WIRE_BREAK = 243,
    WIRE_INTERRUPT = 244,
    WIRE_ABORT_OUTPUT = 245,
};

/* Who performs an option. */
enum wire_side { WIRE_LOCAL, WIRE_REMOTE };

/* The first byte of a terminal-type subnegotiation (RFC 1091). */
enum { WIRE_TYPE_IS = 0, WIRE_TYPE_SEND = 1 };

/* Spans last for the call. Only `send` and `data` are required. */
struct wire_events {
    /* Bytes for the peer. What one call here sends comes in one piece, up to 16 KB. */
    void (*send)(void *owner, struct span bytes);
    /* A piece of the peer's data, unescaped. CR NUL is left as it came. */
    void (*data)(void *owner, struct span bytes);
    void (*command)(void *owner, uint8_t command);
    /* An option went on or off, or the peer refused a request for it. */
    void (*option)(void *owner, enum wire_side side, uint8_t option, bool enabled);
    /* Only short ones, and only for terminal type, window size and TN3270E. */
    void (*subnegotiation)(void *owner, uint8_t option, struct span body);
};

/* `local` and `remote` are the sets of options to agree to. NULL without memory. */
struct wire *wire_new(uint64_t local, uint64_t remote, const struct wire_events *events,
                      void *owner);
void wire_free(struct wire *wire);

/* Sends later events elsewhere, those for the rest of a wire_receive() under way included. */
void wire_hand_over(struct wire *wire, const struct wire_events *events, void *owner);

/* Changes what later requests of the peer are agreed to. */
void wire_agree_to(struct wire *wire, uint64_t local, uint64_t remote);

void wire_receive(struct wire *wire, struct span bytes);

/* Asks for an option to go on or off. A peer may never answer: keep a timer. */
void wire_request(struct wire *wire, enum wire_side side, uint8_t option, bool enable);
bool wire_enabled(const struct wire *wire, enum wire_side side, uint8_t option);

void wire_send(struct wire *wire, struct span data);
void wire_send_command(struct wire *wire, uint8_t command);
void wire_send_subnegotiation(struct wire *wire, uint8_t option, struct span body);

/* Sends `header`, which may be empty, `data` and IAC EOR. */
void wire_send_record(struct wire *wire, struct span header, struct span data);
