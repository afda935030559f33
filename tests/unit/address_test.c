#include "gateway/net/address.h"

#include "gateway/net/proxy_header.h"
#include "tests/unit/support.h"

#define V2 "\r\n\r\n\0\r\nQUIT\n"

static bool contains(const char *network_text, const char *ip)
{
    struct network network;
    union address address;

    assert_true(network_parse(&network, network_text));
    assert_true(address_parse(&address, ip, 1));
    return networks_contain(&(struct networks){&network, 1}, &address);
}

TEST(networks_hold_their_members_in_either_family)
{
    assert_true(contains("192.0.2.128/25", "192.0.2.200"));
    assert_true(contains("192.0.2.128/25", "::ffff:192.0.2.200"));
    assert_false(contains("192.0.2.128/25", "192.0.2.127"));
    assert_false(contains("0.0.0.0/0", "2001:db8::1"));
    assert_true(contains("2001:db8::/33", "2001:db8:7fff::1"));
    assert_false(contains("2001:db8::/33", "2001:db8:8000::1"));
}

TEST(malformed_endpoints_and_networks_are_refused)
{
    static const char *const TEXTS[] = {"",        ":1",    "a",           "a:",   "a:0",
                                        "a:65536", "a:1x",  "::1:23",      "[]:1", "[::1:1",
                                        "[:1",     "a b:1", "10.0.0.0/33", "::/"};
    struct endpoint endpoint;
    struct network network;

    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        assert_false(endpoint_parse(&endpoint, TEXTS[i]));
        assert_true(!network_parse(&network, TEXTS[i]) || strcmp(TEXTS[i], "::1:23") == 0);
    }
}

/* Every shorter piece must be incomplete, and the byte after the header must be left. */
static void expect_header(struct span header_and_one, enum proxy_result result, const char *client)
{
    char text[ADDRESS_TEXT_SIZE];
    union address address;

    for (size_t len = 0; len < header_and_one.len - 1; len++) {
        struct span piece = span_of(header_and_one.data, len);

        assert_int_equal(proxy_header_parse(&piece, &address), PROXY_INCOMPLETE);
    }
    assert_int_equal(proxy_header_parse(&header_and_one, &address), result);
    assert_int_equal(header_and_one.len, 1);
    if (client)
        assert_string_equal(address_format(&address, text), client);
}

TEST(proxy_headers_name_the_client)
{
    expect_header(BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 40000 22\r\nx"), PROXY_CLIENT,
                  "192.0.2.1:40000");
    expect_header(BYTES("PROXY TCP6 2001:db8::1 ::1 1 22\r\nx"), PROXY_CLIENT, "[2001:db8::1]:1");
    expect_header(BYTES("PROXY UNKNOWN\r\nx"), PROXY_LOCAL, NULL);
    expect_header(BYTES(V2 "\x21\x11\0\x0F\xC0\0\2\1\xC0\0\2\2\1\0\0\x16\4\0\0x"), PROXY_CLIENT,
                  "192.0.2.1:256");
    expect_header(BYTES(V2 "\x20\0\0\0x"), PROXY_LOCAL, NULL);
}

TEST(wrong_proxy_headers_are_refused)
{
    const struct span headers[] = {
        BYTES("SSH-2.0"),
        BYTES("PROXY TCP4 2001:db8::1 ::1 1 22\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 70000 22\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 1 22\n"),
        BYTES(V2 "\x21\x21\0\4abcd"),
        BYTES(V2 "\x31\x11\0\0"),
        BYTES(V2 "\x21\x11\xFF\xFF"),
    };
    union address address;

    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        struct span input = headers[i];

        assert_int_equal(proxy_header_parse(&input, &address), PROXY_INVALID);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(networks_hold_their_members_in_either_family),
        cmocka_unit_test(malformed_endpoints_and_networks_are_refused),
        cmocka_unit_test(proxy_headers_name_the_client),
        cmocka_unit_test(wrong_proxy_headers_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
