#include "protocols/telnet/guard.h"

#include <libtelnet.h>

#include "protocols/telnet/wire.h"

enum state { DATA, AFTER_IAC, AFTER_VERB, AFTER_SB, IN_SB, IN_SB_AFTER_IAC };

static void keep(struct guard *guard, uint8_t byte)
{
    if (guard->len < sizeof guard->command)
        guard->command[guard->len++] = byte;
    else
        guard->dropping = true;
}

static void begin_command(struct guard *guard)
{
    guard->len = 0;
    guard->dropping = false;
    keep(guard, TELNET_IAC);
}

static enum state after_iac(uint8_t byte)
{
    if (byte >= TELNET_WILL && byte <= TELNET_DONT)
        return AFTER_VERB;
    return byte == TELNET_SB ? AFTER_SB : DATA;
}

static enum state advance(struct guard *guard, uint8_t byte)
{
    switch (guard->state) {
    case DATA:
        begin_command(guard);
        return AFTER_IAC;
    case AFTER_IAC:
        keep(guard, byte);
        return after_iac(byte);
    case AFTER_VERB:
        keep(guard, byte);
        return DATA;
    case AFTER_SB:
        keep(guard, byte);
        guard->dropping =
            byte != WIRE_TERMINAL_TYPE && byte != WIRE_WINDOW_SIZE && byte != WIRE_TN3270E;
        return IN_SB;
    case IN_SB:
        keep(guard, byte);
        return byte == TELNET_IAC ? IN_SB_AFTER_IAC : IN_SB;
    default:
        /* Any other command abandons the subnegotiation, and then stands by itself. */
        if (byte != TELNET_IAC && byte != TELNET_SE)
            begin_command(guard);
        keep(guard, byte);
        return byte == TELNET_IAC ? IN_SB : after_iac(byte);
    }
}

enum guard_piece guard_next(struct guard *guard, struct span *input, struct span *piece)
{
    uint8_t byte;

    while (input->len > 0) {
        if (guard->state == DATA && input->data[0] != TELNET_IAC) {
            *piece = span_split_at(input, TELNET_IAC);
            return GUARD_DATA;
        }
        span_take_u8(input, &byte);
        guard->state = (uint8_t)advance(guard, byte);
        if (guard->state == DATA && !guard->dropping) {
            *piece = span_of(guard->command, guard->len);
            return GUARD_COMMAND;
        }
    }
    return GUARD_NOTHING;
}
