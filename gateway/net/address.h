/* Addresses and networks, IPv4 and IPv6, to and from text. Nothing here looks up a name. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

enum { ADDRESS_TEXT_SIZE = INET6_ADDRSTRLEN + sizeof "[]:65535" };

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* An IPv4 network is held in its IPv6-mapped form. */
struct network {
    uint8_t bytes[16];
    unsigned prefix_bits;
};

struct networks {
    struct network *items;
    size_t count;
};

/* Where to dial. */
struct endpoint {
    char host[256]; /* a name, or an address without brackets */
    uint16_t port;
};

/* Reads `NAME:PORT`, `1.2.3.4:PORT` or `[::1]:PORT`, with a port of 1 to 65535. */
bool endpoint_parse(struct endpoint *endpoint, const char *text);

/* False unless `ip` is a numeric address. */
bool address_parse(union address *address, const char *ip, uint16_t port);

/* False unless the endpoint's host is a numeric address or `localhost`. */
bool address_of_endpoint(union address *address, const struct endpoint *endpoint);

socklen_t address_size(const union address *address);
uint16_t address_port(const union address *address);
bool address_equal(const union address *a, const union address *b);
bool address_is_loopback(const union address *address);

/* Both return `text`. The first leaves out the port. */
const char *address_format_ip(const union address *address, char text[static ADDRESS_TEXT_SIZE]);
const char *address_format(const union address *address, char text[static ADDRESS_TEXT_SIZE]);

/* Reads `10.0.0.0/8`, `fd00::/8` or one address. */
bool network_parse(struct network *network, const char *text);
bool networks_contain(const struct networks *networks, const union address *address);

/* What one address can be taken to own: an IPv4 address, or the /64 of an IPv6 one. */
struct network network_of_record(const union address *address);
