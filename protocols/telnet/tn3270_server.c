#include "protocols/telnet/tn3270_server.h"

#define RECORD_OPTIONS (WIRE_BIT(WIRE_BINARY) | WIRE_BIT(WIRE_END_OF_RECORD))

static struct tn3270_server *server_of(void *link)
{
    return CONTAINER_OF(link, struct tn3270_server, link);
}

static bool agreed_both_ways(const struct tn3270_server *server, uint8_t option)
{
    return wire_enabled(server->link.wire, WIRE_LOCAL, option) &&
           wire_enabled(server->link.wire, WIRE_REMOTE, option);
}

static void check_ready(struct tn3270_server *server)
{
    bool plain = server->fallen_back && agreed_both_ways(server, WIRE_END_OF_RECORD) &&
                 agreed_both_ways(server, WIRE_BINARY);

    if (server->ready || (!plain && !server->link.enhanced))
        return;
    server->ready = true;
    server->device.functions = server->link.functions;
    server->events->ready(server->link.owner);
}

bool tn3270_server_fall_back(struct tn3270_server *server)
{
    static const uint8_t OPTIONS[] = {WIRE_END_OF_RECORD, WIRE_BINARY};
    struct wire *wire = server->link.wire;

    if (server->fallen_back)
        return false;
    server->fallen_back = true;
    tn3270_become_plain(&server->link);
    wire_agree_to(wire, RECORD_OPTIONS, RECORD_OPTIONS | WIRE_BIT(WIRE_TERMINAL_TYPE));
    wire_request(wire, WIRE_REMOTE, WIRE_TN3270E, false);
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        wire_request(wire, WIRE_REMOTE, OPTIONS[i], true);
        wire_request(wire, WIRE_LOCAL, OPTIONS[i], true);
    }
    check_ready(server);
    return true;
}

static void on_option(void *owner, enum wire_side side, uint8_t option, bool enabled)
{
    static const uint8_t ASK[] = {TN3270E_SEND, TN3270E_DEVICE_TYPE};
    struct tn3270_server *server = server_of(owner);

    if (option != WIRE_TN3270E || side != WIRE_REMOTE)
        check_ready(server);
    else if (!enabled)
        tn3270_server_fall_back(server);
    else if (!server->fallen_back)
        wire_send_subnegotiation(server->link.wire, WIRE_TN3270E, span_of(ASK, sizeof ASK));
}

static void reject(struct tn3270_server *server, enum tn3270e_reason reason)
{
    const uint8_t body[] = {TN3270E_DEVICE_TYPE, TN3270E_REJECT, TN3270E_REASON, (uint8_t)reason};

    wire_send_subnegotiation(server->link.wire, WIRE_TN3270E, span_of(body, sizeof body));
}

/* The device keeps the type that it first named, which may say more, such as 3279 for colour. */
static void on_request(struct tn3270_server *server, struct span body)
{
    enum tn3270e_reason reason = TN3270E_INV_DEVICE_TYPE;
    struct device asked = {0}, *device = &server->device;
    size_t type_len = 0;
    uint8_t relation;

    while (type_len < body.len && body.data[type_len] > TN3270E_CONNECT)
        type_len++;
    if (!device_parse(&asked, span_split(&body, type_len)) ||
        device_is_printer(&asked) != device_is_printer(device)) {
        reject(server, reason);
        return;
    }
    if (span_take_u8(&body, &relation)) {
        device->associate = relation == TN3270E_ASSOCIATE;
        device_copy_name(device->name, body);
    }
    const char *name = server->events->request(server->link.owner, &reason);
    server->connected = name != NULL;
    if (name)
        tn3270_send_device(&server->link, TN3270E_IS, asked.type, TN3270E_CONNECT, name);
    else
        reject(server, reason);
}

static void on_subnegotiation(void *owner, uint8_t option, struct span body)
{
    static const uint8_t REQUEST[] = {TN3270E_DEVICE_TYPE, TN3270E_REQUEST};
    struct tn3270_server *server = server_of(owner);
    bool printer = device_is_printer(&server->device);
    uint8_t word;

    if (option != WIRE_TN3270E || server->fallen_back)
        return;
    if (!server->connected) {
        if (span_take_prefix(&body, span_of(REQUEST, sizeof REQUEST)))
            on_request(server, body);
    } else if (span_take_u8(&body, &word) && word == TN3270E_FUNCTIONS) {
        if (!tn3270_bargain(&server->link, body,
                            printer ? FUNCTIONS_OF_PRINTER : FUNCTIONS_OF_DISPLAY))
            tn3270_server_fall_back(server);
        check_ready(server);
    }
}

void tn3270_server_start(struct tn3270_server *server, struct wire *wire,
                         const struct device *device, const struct tn3270_server_events *events,
                         void *owner)
{
    static const struct wire_events WIRE_EVENTS = {tn3270_on_send, tn3270_on_data,
                                                   tn3270_on_command, on_option, on_subnegotiation};

    *server = (struct tn3270_server){.device = *device, .events = events};
    tn3270_init(&server->link, &events->link, owner);
    server->link.wire = wire;
    wire_hand_over(wire, &WIRE_EVENTS, &server->link);
    wire_agree_to(wire, RECORD_OPTIONS,
                  RECORD_OPTIONS | WIRE_BIT(WIRE_TERMINAL_TYPE) | WIRE_BIT(WIRE_TN3270E));
    wire_request(wire, WIRE_REMOTE, WIRE_TN3270E, true);
}
