#include "gateway/net/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "protocols/base/span.h"

enum { MAPPED_PREFIX_BYTES = 12, MAPPED_PREFIX_BITS = 96 };
static const uint8_t MAPPED_PREFIX[MAPPED_PREFIX_BYTES] = {[10] = 0xFF, [11] = 0xFF};

static bool parse_number(const char *text, unsigned most, unsigned *number)
{
    *number = 0;
    do {
        if (!isdigit((unsigned char)*text))
            return false;
        *number = *number * 10 + (unsigned)(*text - '0');
    } while (*number <= most && *++text);
    return *number <= most;
}

static bool copy_text(char *to, size_t size, const char *from, size_t len)
{
    if (len == 0 || len >= size)
        return false;
    memcpy(to, from, len);
    to[len] = '\0';
    return true;
}

static bool is_host_name(const char *name)
{
    while (isalnum((unsigned char)*name) || *name == '-' || *name == '.' || *name == '_')
        name++;
    return *name == '\0';
}

bool endpoint_parse(struct endpoint *endpoint, const char *text)
{
    const char *colon = strrchr(text, ':');
    struct in6_addr unused;
    unsigned port;

    if (!colon || !parse_number(colon + 1, UINT16_MAX, &port) || port == 0)
        return false;
    endpoint->port = (uint16_t)port;

    size_t len = (size_t)(colon - text);
    if (text[0] == '[')
        return colon[-1] == ']' &&
               copy_text(endpoint->host, sizeof endpoint->host, text + 1, len - 2) &&
               inet_pton(AF_INET6, endpoint->host, &unused) == 1;
    return copy_text(endpoint->host, sizeof endpoint->host, text, len) &&
           is_host_name(endpoint->host);
}

bool address_parse(union address *address, const char *ip, uint16_t port)
{
    memset(address, 0, sizeof *address);
    if (inet_pton(AF_INET, ip, &address->v4.sin_addr) == 1) {
        address->v4.sin_family = AF_INET;
        address->v4.sin_port = htons(port);
        return true;
    }
    address->v6.sin6_family = AF_INET6;
    address->v6.sin6_port = htons(port);
    return inet_pton(AF_INET6, ip, &address->v6.sin6_addr) == 1;
}

bool address_of_endpoint(union address *address, const struct endpoint *endpoint)
{
    bool local = strcasecmp(endpoint->host, "localhost") == 0;

    return address_parse(address, local ? "127.0.0.1" : endpoint->host, endpoint->port);
}

socklen_t address_size(const union address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

uint16_t address_port(const union address *address)
{
    return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port);
}

static struct network network_of(const union address *address)
{
    struct network network = {.prefix_bits = 128};

    if (address->any.sa_family == AF_INET) {
        memcpy(network.bytes, MAPPED_PREFIX, MAPPED_PREFIX_BYTES);
        memcpy(network.bytes + MAPPED_PREFIX_BYTES, &address->v4.sin_addr, 4);
    } else {
        memcpy(network.bytes, &address->v6.sin6_addr, sizeof network.bytes);
    }
    return network;
}

static bool is_v4(const struct network *network)
{
    return memcmp(network->bytes, MAPPED_PREFIX, MAPPED_PREFIX_BYTES) == 0;
}

bool address_equal(const union address *a, const union address *b)
{
    struct network first = network_of(a), second = network_of(b);

    return address_port(a) == address_port(b) &&
           memcmp(first.bytes, second.bytes, sizeof first.bytes) == 0;
}

bool address_is_loopback(const union address *address)
{
    struct network network = network_of(address);

    if (is_v4(&network))
        return network.bytes[MAPPED_PREFIX_BYTES] == IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
}

const char *address_format_ip(const union address *address, char text[static ADDRESS_TEXT_SIZE])
{
    struct network network = network_of(address);

    if (is_v4(&network))
        return inet_ntop(AF_INET, network.bytes + MAPPED_PREFIX_BYTES, text, ADDRESS_TEXT_SIZE);
    return inet_ntop(AF_INET6, network.bytes, text, ADDRESS_TEXT_SIZE);
}

const char *address_format(const union address *address, char text[static ADDRESS_TEXT_SIZE])
{
    char ip[ADDRESS_TEXT_SIZE];
    bool bracketed = strchr(address_format_ip(address, ip), ':') != NULL;

    snprintf(text, ADDRESS_TEXT_SIZE, bracketed ? "[%.45s]:%u" : "%.45s:%u", ip,
             address_port(address));
    return text;
}

bool network_parse(struct network *network, const char *text)
{
    size_t len = strcspn(text, "/");
    char ip[INET6_ADDRSTRLEN];
    union address address;
    unsigned bits;

    if (!copy_text(ip, sizeof ip, text, len) || !address_parse(&address, ip, 0))
        return false;
    *network = network_of(&address);
    if (text[len] == '\0')
        return true;

    unsigned implied = address.any.sa_family == AF_INET ? MAPPED_PREFIX_BITS : 0;
    if (!parse_number(text + len + 1, 128 - implied, &bits))
        return false;
    network->prefix_bits = implied + bits;
    return true;
}

static bool contains(const struct network *network, const struct network *member)
{
    unsigned whole = network->prefix_bits / 8, rest = network->prefix_bits % 8;

    if (memcmp(network->bytes, member->bytes, whole) != 0)
        return false;
    return rest == 0 || (network->bytes[whole] ^ member->bytes[whole]) >> (8 - rest) == 0;
}

bool networks_contain(const struct networks *networks, const union address *address)
{
    struct network member = network_of(address);

    for (size_t i = 0; i < networks->count; i++)
        if (contains(&networks->items[i], &member))
            return true;
    return false;
}

struct network network_of_record(const union address *address)
{
    struct network network = network_of(address);

    if (!is_v4(&network)) {
        memset(network.bytes + 8, 0, 8);
        network.prefix_bits = 64;
    }
    return network;
}
