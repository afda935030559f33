#include "protocols/telnet/tn3270_terminal.h"

#include <stdio.h>

#define PLAIN_OPTIONS                                                                              \
    (WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_END_OF_RECORD) | WIRE_BIT(WIRE_SUPPRESS_GO_AHEAD))

enum { SERIES_AT = sizeof "IBM-327" - 1, PLAIN_TYPE_LEN = sizeof "IBM-3278-2" - 1 };

static struct tn3270_terminal *terminal_of(void *link)
{
    return CONTAINER_OF(link, struct tn3270_terminal, link);
}

static void name_type(struct tn3270_terminal *terminal)
{
    const struct device *device = &terminal->device;
    uint8_t storage[1 + DEVICE_TYPE_SIZE + DEVICE_NAME_SIZE];
    struct buf answer = buf_over(storage, sizeof storage);

    buf_append_u8(&answer, WIRE_TYPE_IS);
    buf_append_text(&answer, device->type);
    if (device->name[0] && !device->associate)
        buf_printf(&answer, "@%s", device->name);
    wire_send_subnegotiation(terminal->link.wire, WIRE_TERMINAL_TYPE, buf_span(&answer));
}

/* TN3270E knows every display as a 3278, and leaves colour to the query reply. */
static void request_device(struct tn3270_terminal *terminal)
{
    const struct device *device = &terminal->device;
    char type[DEVICE_TYPE_SIZE];

    memcpy(type, device->type, sizeof type);
    if (strncmp(type, "IBM-327", SERIES_AT) == 0) {
        type[SERIES_AT] = '8';
        if (terminal->extended)
            memcpy(type + PLAIN_TYPE_LEN, "-E", sizeof "-E");
    }
    tn3270_send_device(&terminal->link, TN3270E_REQUEST, type,
                       device->associate ? TN3270E_ASSOCIATE : TN3270E_CONNECT, device->name);
}

static void fall_back(struct tn3270_terminal *terminal)
{
    tn3270_become_plain(&terminal->link);
    wire_request(terminal->link.wire, WIRE_LOCAL, WIRE_TN3270E, false);
}

static const char *reason_in_words(struct span body)
{
    static const char *const WORDS[] = {
        [TN3270E_CONN_PARTNER] = "it is the partner of a display",
        [TN3270E_DEVICE_IN_USE] = "it is in use",
        [TN3270E_INV_ASSOCIATE] = "the display has no printer",
        [TN3270E_INV_NAME] = "its name is unknown",
        [TN3270E_INV_DEVICE_TYPE] = "its type is not served",
        [TN3270E_TYPE_NAME_ERROR] = "its name is of another type of device",
        [TN3270E_UNKNOWN_ERROR] = "no reason was given",
        [TN3270E_UNSUPPORTED_REQ] = "the request is not supported",
    };
    bool known = body.len >= 2 && body.data[1] < COUNT_OF(WORDS);

    return WORDS[known ? body.data[1] : TN3270E_UNKNOWN_ERROR];
}

static void on_device_type(struct tn3270_terminal *terminal, struct span body)
{
    uint8_t verb;

    if (!span_take_u8(&body, &verb))
        return;
    if (verb == TN3270E_REJECT) {
        terminal->refusal = reason_in_words(body);
        fall_back(terminal);
    } else if (verb == TN3270E_IS) {
        span_split_at(&body, TN3270E_CONNECT);
        span_split(&body, 1);
        device_copy_name(terminal->given_name, body);
        tn3270_propose_functions(&terminal->link, terminal->device.functions);
    }
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    struct tn3270_terminal *terminal = terminal_of(owner);
    uint8_t word;

    if (!span_take_u8(&body, &word))
        return;
    if (option == WIRE_TERMINAL_TYPE && word == WIRE_TYPE_SEND)
        name_type(terminal);
    if (option != WIRE_TN3270E || !wire_enabled(terminal->link.wire, WIRE_LOCAL, WIRE_TN3270E))
        return;
    if (word == TN3270E_SEND)
        request_device(terminal);
    else if (word == TN3270E_DEVICE_TYPE)
        on_device_type(terminal, body);
    else if (word == TN3270E_FUNCTIONS &&
             !tn3270_bargain(&terminal->link, body, terminal->device.functions))
        fall_back(terminal);
}

static void on_option(void *owner, enum wire_side side UNUSED, uint8_t option, bool enabled)
{
    if (option == WIRE_TN3270E && !enabled)
        fall_back(terminal_of(owner));
}

bool tn3270_terminal_init(struct tn3270_terminal *terminal, const struct device *device,
                          const struct tn3270_events *events, void *owner)
{
    static const struct wire_events WIRE_EVENTS = {tn3270_on_send, tn3270_on_data,
                                                   tn3270_on_command, on_option, on_subnegotiation};

    *terminal = (struct tn3270_terminal){.device = *device};
    tn3270_init(&terminal->link, events, owner);
    terminal->link.wire =
        wire_new(PLAIN_OPTIONS | WIRE_BIT(WIRE_TERMINAL_TYPE) | WIRE_BIT(WIRE_TN3270E),
                 PLAIN_OPTIONS, &WIRE_EVENTS, &terminal->link);
    return terminal->link.wire != NULL;
}

bool tn3270_terminal_signal(struct tn3270_terminal *terminal, enum record_signal signal)
{
    struct tn3270 *link = &terminal->link;

    if (signal == SIGNAL_ATTN)
        tn3270_send_command(link, link->enhanced ? WIRE_INTERRUPT : WIRE_BREAK);
    else if (link->functions & FUNCTION_SYSREQ)
        tn3270_send_command(link, WIRE_ABORT_OUTPUT);
    else
        return false;
    return true;
}
