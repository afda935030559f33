/* The head of a request: no other site passes, and no client chooses its address or its name. */
#include <strings.h>

#include "gateway/clients/web/trust.h"
#include "tests/fuzz/fuzz.h"

enum { TEXT_SIZE = 512 };

static void check_origin(const struct request *request, const struct listener_config *listener)
{
    char origin[TEXT_SIZE], host[TEXT_SIZE];

    request_header(request, "Host", host, sizeof host);
    if (*request_header(request, "Origin", origin, sizeof origin) &&
        !trust_origin_fault(request, listener))
        REQUIRE(strcasecmp(strstr(origin, "://") + strlen("://"), host) == 0);
}

static void check_senders(const struct request *request, const struct listener_config *listener,
                          const union address *stranger)
{
    char text[TRUST_PREFIX_SIZE];
    union address sender = trust_address(request, listener, stranger);

    REQUIRE(address_equal(&sender, stranger));
    REQUIRE(!trust_user(request, listener, stranger, text, sizeof text));
    REQUIRE(!*trust_prefix(request, listener, stranger, text));

    trust_address(request, listener, &listener->address);
    trust_user(request, listener, &listener->address, text, sizeof text);
    trust_prefix(request, listener, &listener->address, text);
    REQUIRE(!text[0] || (text[0] == '/' && text[1] != '/' && !strpbrk(text, "\"<>\\\r\n")));
}

/* A proxy adds its peer after whatever that has sent. */
static void check_chain(struct request request, const struct listener_config *listener,
                        const union address *stranger)
{
    char storage[REQUEST_HEAD_MAX + TEXT_SIZE];
    struct buf fields = buf_over(storage, sizeof storage);

    buf_append(&fields, request.fields);
    buf_append_text(&fields, "X-Forwarded-For: 192.0.2.1\r\n");
    request.fields = buf_span(&fields);
    union address sender = trust_address(&request, listener, &listener->address);
    REQUIRE(address_equal(&sender, stranger));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, MIN_OF(size, (size_t)REQUEST_HEAD_MAX - TEXT_SIZE));
    size_t len = request_head_length(input, 0);
    struct listener_config listener = {.protocol = LISTENER_HTTP, .user_header = "User"};
    struct request request;
    union address stranger;
    struct network trusted;
    char text[TEXT_SIZE];

    REQUIRE(request_head_length(input, len / 2) == len);
    if (!request_parse(&request, span_of(data, len)))
        return 0;
    request_argument(&request, "host", text, sizeof text);
    request_lists(&request, "Accept-Encoding", "gzip");
    REQUIRE(address_parse(&listener.address, "127.0.0.1", 0) &&
            address_parse(&stranger, "192.0.2.1", 0) && network_parse(&trusted, "127.0.0.0/8"));
    check_origin(&request, &listener);
    listener.forwarded_for = (struct networks){&trusted, 1};
    check_senders(&request, &listener, &stranger);
    check_chain(request, &listener, &stranger);
    return 0;
}
