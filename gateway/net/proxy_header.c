#include "gateway/net/proxy_header.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocols/base/util.h"

static const uint8_t V2_SIGNATURE[] = {'\r', '\n', '\r', '\n', '\0', '\r',
                                       '\n', 'Q',  'U',  'I',  'T',  '\n'};

enum { V1_LINE_MAX = 107, V2_FIXED_SIZE = 16 };
enum { V2_LOCAL = 0x20, V2_PROXY = 0x21, V2_TCP4 = 0x11, V2_TCP6 = 0x21 };

static bool could_begin(struct span input, struct span signature)
{
    size_t len = MIN_OF(input.len, signature.len);

    return span_equal(span_of(input.data, len), span_of(signature.data, len));
}

static bool parse_port(const char *text, uint16_t *port)
{
    unsigned long number = strtoul(text, NULL, 10);

    *port = (uint16_t)number;
    return number <= UINT16_MAX;
}

static enum proxy_result parse_v1_line(const char *line, union address *client)
{
    char version, from[INET6_ADDRSTRLEN], to[INET6_ADDRSTRLEN], from_port[6], to_port[6];
    union address server;
    uint16_t port;
    int end = 0;

    if (strncmp(line, "PROXY UNKNOWN", strlen("PROXY UNKNOWN")) == 0)
        return PROXY_LOCAL;
    bool valid = sscanf(line, "PROXY TCP%c %45s %45s %5[0-9] %5[0-9]%n", &version, from, to,
                        from_port, to_port, &end) == 5 &&
                 strcmp(line + end, "\r") == 0 && parse_port(to_port, &port) &&
                 address_parse(&server, to, port) && parse_port(from_port, &port) &&
                 address_parse(client, from, port) &&
                 version == (client->any.sa_family == AF_INET ? '4' : '6');
    return valid ? PROXY_CLIENT : PROXY_INVALID;
}

static enum proxy_result parse_v1(struct span *input, union address *client)
{
    struct span content = span_split_at(input, '\n');
    char line[V1_LINE_MAX] = "";

    if (content.len >= sizeof line)
        return PROXY_INVALID;
    if (span_split(input, 1).len == 0)
        return PROXY_INCOMPLETE;
    memcpy(line, content.data, content.len);
    return strlen(line) == content.len ? parse_v1_line(line, client) : PROXY_INVALID;
}

static enum proxy_result parse_v2_addresses(struct span body, uint8_t family, union address *client)
{
    size_t size = family == V2_TCP4 ? sizeof(struct in_addr) : sizeof(struct in6_addr);
    struct span from, to, ports;

    if (!span_take(&body, size, &from) || !span_take(&body, size, &to) ||
        !span_take(&body, 4, &ports))
        return PROXY_INVALID;
    memset(client, 0, sizeof *client);
    client->any.sa_family = family == V2_TCP4 ? AF_INET : AF_INET6;
    memcpy(family == V2_TCP4 ? (void *)&client->v4.sin_addr : &client->v6.sin6_addr, from.data,
           size);
    memcpy(family == V2_TCP4 ? &client->v4.sin_port : &client->v6.sin6_port, ports.data, 2);
    return PROXY_CLIENT;
}

static enum proxy_result parse_v2(struct span *input, union address *client)
{
    uint8_t command, family;
    struct span body;
    uint16_t len;

    span_split(input, sizeof V2_SIGNATURE);
    if (!span_take_u8(input, &command) || !span_take_u8(input, &family) ||
        !span_take_u16(input, &len))
        return PROXY_INCOMPLETE;
    if ((command != V2_LOCAL && command != V2_PROXY) || len > PROXY_HEADER_MAX - V2_FIXED_SIZE)
        return PROXY_INVALID;
    if (!span_take(input, len, &body))
        return PROXY_INCOMPLETE;
    if (command == V2_LOCAL || (family != V2_TCP4 && family != V2_TCP6))
        return PROXY_LOCAL;
    return parse_v2_addresses(body, family, client);
}

enum proxy_result proxy_header_parse(struct span *input, union address *client)
{
    enum proxy_result result = PROXY_INVALID;
    struct span rest = *input;

    if (could_begin(rest, span_of(V2_SIGNATURE, sizeof V2_SIGNATURE)))
        result = parse_v2(&rest, client);
    else if (could_begin(rest, span_of_text("PROXY ")))
        result = parse_v1(&rest, client);
    if (result >= PROXY_LOCAL)
        *input = rest;
    return result;
}
