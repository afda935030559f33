/* Origin, Host and X-Forwarded-For: no other site passes, and no client chooses its address. */
#include <strings.h>

#include "gateway/clients/web/request.h"
#include "tests/fuzz/fuzz.h"

enum { TEXT_SIZE = 512 };

static const char *take_text(struct span *input, char text[static TEXT_SIZE])
{
    struct span turn = span_of_text("");

    fuzz_take_turn(input, &turn);
    snprintf(text, TEXT_SIZE, "%.*s", (int)turn.len, (const char *)turn.data);
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size);
    char origin[TEXT_SIZE], host[TEXT_SIZE], chain[TEXT_SIZE], longer[2 * TEXT_SIZE];
    struct listener_config listener = {.protocol = LISTENER_HTTP};
    struct request request = {.origin = take_text(&input, origin)};
    union address proxy, ansi, client;
    struct network trusted;

    request.host = take_text(&input, host);
    request.forwarded_for = take_text(&input, chain);
    REQUIRE(address_parse(&proxy, "127.0.0.1", 0) && address_parse(&ansi, "192.0.2.1", 0));
    listener.address = proxy;
    if (origin[0] && !request_origin_fault(&request, &listener))
        REQUIRE(strcasecmp(strstr(origin, "://") + strlen("://"), host) == 0);

    REQUIRE(network_parse(&trusted, "127.0.0.0/8"));
    listener.forwarded_for = (struct networks){&trusted, 1};
    request_client(&request, &listener, &proxy);
    client = request_client(&request, &listener, &ansi);
    REQUIRE(address_equal(&client, &ansi));

    snprintf(longer, sizeof longer, "%s, 192.0.2.1", chain);
    request.forwarded_for = longer;
    client = request_client(&request, &listener, &proxy);
    REQUIRE(address_equal(&client, &ansi));
    return 0;
}
