/* PROXY headers, and the addresses and networks of the configuration. */
#include "gateway/net/proxy_header.h"

#include "tests/fuzz/fuzz.h"

static void check_round_trip(const union address *address)
{
    char text[ADDRESS_TEXT_SIZE];
    struct network network;

    REQUIRE(network_parse(&network, address_format_ip(address, text)));
    REQUIRE(networks_contain(&(struct networks){&network, 1}, address));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span rest = span_of(data, size);
    char *text = strndup(size > 0 ? (const char *)data : "", size);
    struct endpoint endpoint;
    struct network network;
    union address address;
    enum proxy_result result = proxy_header_parse(&rest, &address);

    REQUIRE((rest.len < size) == (result >= PROXY_LOCAL));
    REQUIRE(result != PROXY_INCOMPLETE || size < PROXY_HEADER_MAX);
    if (result == PROXY_CLIENT ||
        (endpoint_parse(&endpoint, text) && address_of_endpoint(&address, &endpoint)))
        check_round_trip(&address);
    REQUIRE(!network_parse(&network, text) || network.prefix_bits <= 128);
    free(text);
    return 0;
}
