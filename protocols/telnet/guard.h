/*
 * The filter in front of libtelnet, which is not safe on raw input: it inflates whatever follows a
 * COMPRESS2 subnegotiation, recurses on NEW-ENVIRON, reads past the end of MSSP, and spills an
 * overlong subnegotiation out as data.
 *
 * The guard cuts the input into plain data and whole commands. Of subnegotiations it lets through
 * only short, well-formed ones of the options in use.
 */
#pragma once

#include "protocols/base/span.h"

enum { GUARD_COMMAND_MAX = 160 };

/* Starts as all zeros. The members are private. */
struct guard {
    uint8_t state, len;
    bool dropping;
    uint8_t command[GUARD_COMMAND_MAX];
};

enum guard_piece {
    GUARD_NOTHING, /* the input is used up */
    GUARD_DATA,    /* bytes with no IAC among them */
    GUARD_COMMAND, /* one whole sequence, from its IAC on */
};

/* Takes the next piece from `input`. It is valid until the next call. */
enum guard_piece guard_next(struct guard *guard, struct span *input, struct span *piece);
