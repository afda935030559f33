/* The guard with libtelnet behind it: no input grows, and no long subnegotiation gets through. */
#include "protocols/telnet/wire.h"

#include "protocols/telnet/guard.h"
#include "tests/fuzz/fuzz.h"

static void on_bytes(void *total, struct span bytes)
{
    *(size_t *)total += bytes.len;
}

static void on_subnegotiation(void *total UNUSED, uint8_t option, struct span body)
{
    REQUIRE(option == WIRE_TERMINAL_TYPE || option == WIRE_WINDOW_SIZE || option == WIRE_TN3270E);
    REQUIRE(body.len < GUARD_COMMAND_MAX);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct wire_events EVENTS = {
        .send = on_bytes, .data = on_bytes, .subnegotiation = on_subnegotiation};
    struct span input = span_of(data, size), packet;
    size_t total = 0;
    struct wire *wire = wire_new(UINT64_MAX, UINT64_MAX, &EVENTS, &total);

    while (fuzz_take_turn(&input, &packet))
        wire_receive(wire, packet);
    REQUIRE(total <= size);
    wire_free(wire);
    return 0;
}
