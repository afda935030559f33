#include "protocols/telnet/greeting.h"

#include <strings.h>

enum { TYPES_ASKED_MAX = 8 };

void greeting_start(struct greeting *greeting, struct wire *wire)
{
    uint64_t both = WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_SUPPRESS_GO_AHEAD);

    *greeting = (struct greeting){.wire = wire};
    wire_agree_to(wire, both | WIRE_BIT(WIRE_ECHO),
                  both | WIRE_BIT(WIRE_TERMINAL_TYPE) | WIRE_BIT(WIRE_WINDOW_SIZE));
    wire_request(wire, WIRE_REMOTE, WIRE_TERMINAL_TYPE, true);
}

static void settle_type(struct greeting *greeting)
{
    if (greeting->type_settled)
        return;
    greeting->type_settled = true;
    wire_request(greeting->wire, WIRE_LOCAL, WIRE_ECHO, true);
    for (enum wire_side side = WIRE_LOCAL; side <= WIRE_REMOTE; side++) {
        wire_request(greeting->wire, side, WIRE_SUPPRESS_GO_AHEAD, true);
        wire_request(greeting->wire, side, WIRE_BINARY, true);
    }
    wire_request(greeting->wire, WIRE_REMOTE, WIRE_WINDOW_SIZE, true);
}

static void ask_for_type(struct greeting *greeting)
{
    const uint8_t send = WIRE_TYPE_SEND;

    if (greeting->types_asked++ < TYPES_ASKED_MAX)
        wire_send_subnegotiation(greeting->wire, WIRE_TERMINAL_TYPE, span_of(&send, 1));
    else
        settle_type(greeting);
}

void greeting_option(struct greeting *greeting, enum wire_side side, uint8_t option, bool enabled)
{
    greeting->answered = true;
    if (side != WIRE_REMOTE)
        return;
    if (option == WIRE_TERMINAL_TYPE && enabled)
        ask_for_type(greeting);
    else if (option == WIRE_TERMINAL_TYPE)
        settle_type(greeting);
    else if (option == WIRE_WINDOW_SIZE && !enabled)
        greeting->window_settled = true;
}

static bool is_ansi(const char *type)
{
    static const char *const FAMILIES[] = {"xterm",  "vt",    "ansi", "linux",
                                           "screen", "putty", "tmux", "rxvt"};

    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (strncasecmp(type, FAMILIES[i], strlen(FAMILIES[i])) == 0)
            return true;
    return false;
}

static void take_type(struct greeting *greeting, struct span name)
{
    char type[GREETING_TYPE_SIZE] = "";

    if (device_parse(&greeting->device, name)) {
        greeting->is_3270 = greeting->type_settled = greeting->window_settled = true;
        return;
    }
    for (size_t i = 0; i < name.len && i < sizeof type - 1; i++)
        type[i] = (char)(name.data[i] > ' ' && name.data[i] < 0x7F ? name.data[i] : '?');

    /* A client marks the end of its list by naming the last type again. */
    bool repeated = strcasecmp(type, greeting->type) == 0;
    memcpy(greeting->type, type, sizeof type);
    if (repeated || is_ansi(type))
        settle_type(greeting);
    else
        ask_for_type(greeting);
}

void greeting_subnegotiation(struct greeting *greeting, uint8_t option, struct span body)
{
    uint16_t columns, rows;
    uint8_t verb;

    if (option == WIRE_TERMINAL_TYPE) {
        if (!greeting->type_settled && span_take_u8(&body, &verb) && verb == WIRE_TYPE_IS)
            take_type(greeting, body);
    } else if (option == WIRE_WINDOW_SIZE) {
        if (span_take_u16(&body, &columns) && span_take_u16(&body, &rows)) {
            greeting->columns = columns;
            greeting->rows = rows;
        }
        greeting->window_settled = true;
    }
}

bool greeting_done(const struct greeting *greeting)
{
    return greeting->type_settled && greeting->window_settled;
}

void greeting_hurry(struct greeting *greeting)
{
    /* To a client that does not speak telnet, more requests would only show as garbage. */
    if (greeting->answered)
        settle_type(greeting);
}
