/*
 * The server's side of the negotiation with a telnet client: first what terminal it is (RFC 1091),
 * then the options of a character terminal, and the size of its window (RFC 1073). With a
 * 3270 it stops after the first step, and leaves the rest to tn3270_server.h.
 *
 * The owner passes on the wire's events, and keeps the time, since a client may answer nothing.
 */
#pragma once

#include "protocols/telnet/record.h"
#include "protocols/telnet/wire.h"

enum { GREETING_TYPE_SIZE = 41 };

struct greeting {
    char type[GREETING_TYPE_SIZE]; /* empty if the client named none */
    unsigned columns, rows;        /* 0 if it gave none */
    bool answered;                 /* it speaks telnet */
    bool is_3270;
    struct device device; /* if it is */

    /* private */
    struct wire *wire;
    unsigned types_asked;
    bool type_settled, window_settled;
};

void greeting_start(struct greeting *greeting, struct wire *wire);
void greeting_option(struct greeting *greeting, enum wire_side side, uint8_t option, bool enabled);
void greeting_subnegotiation(struct greeting *greeting, uint8_t option, struct span body);

/* Whether every question has had its answer. */
bool greeting_done(const struct greeting *greeting);

/* Stops waiting. Answers that come later still count. */
void greeting_hurry(struct greeting *greeting);
