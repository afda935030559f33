#include "gateway/clients/web/trust.h"

#include <stdio.h>
#include <strings.h>

enum { SITE_SIZE = 512 }; /* more than a scheme, a name and a port */

static bool is_listed(const char *origin, const struct listener_config *listener)
{
    for (size_t i = 0; i < listener->origin_count; i++)
        if (strcasecmp(origin, listener->origins[i]) == 0)
            return true;
    return false;
}

/* Whether a Host header is `localhost` or an address, which no stranger's DNS can stand behind. */
static bool is_literal(const char *host)
{
    char with_port[SITE_SIZE + sizeof ":80"];
    struct endpoint endpoint;
    union address address;

    snprintf(with_port, sizeof with_port, "%s:80", host);
    return (endpoint_parse(&endpoint, host) || endpoint_parse(&endpoint, with_port)) &&
           address_of_endpoint(&address, &endpoint);
}

static bool is_only_for_this_machine(const struct listener_config *listener)
{
    return address_is_loopback(&listener->address) && listener->forwarded_for.count == 0 &&
           listener->proxy_protocol.count == 0;
}

const char *trust_origin_fault(const struct request *request,
                               const struct listener_config *listener)
{
    char origin[SITE_SIZE], host[SITE_SIZE];
    const char *site = origin_site(request_header(request, "Origin", origin, sizeof origin));

    request_header(request, "Host", host, sizeof host);
    /* A browser always names the origin, and any other client could name what it liked. */
    if (!origin[0])
        return NULL;
    if (listener->origin_count > 0)
        return is_listed(origin, listener) ? NULL : "it is not among \"origins\"";
    if (!site || strcasecmp(site, host) != 0)
        return "it is not the site in the Host header";
    if (listener->protocol == LISTENER_HTTPS && strncasecmp(origin, "https:", 6) != 0)
        return "it is not https";
    /* Any site can point its own name at 127.0.0.1, and is then of the same origin. */
    if (is_only_for_this_machine(listener) && !is_literal(host))
        return "a listener on loopback takes such a name only from \"origins\"";
    return NULL;
}

/* Takes the last of a list of addresses, with commas between. */
static bool take_last_address(struct span *list, union address *address)
{
    char text[ADDRESS_TEXT_SIZE];
    size_t start;

    while (list->len > 0 && strchr(", \t", list->data[list->len - 1]))
        list->len--;
    for (start = list->len; start > 0 && !strchr(", \t", list->data[start - 1]);)
        start--;
    int len = snprintf(text, sizeof text, "%.*s", (int)(list->len - start), list->data + start);
    list->len = start;
    return (size_t)len < sizeof text && address_parse(address, text, 0);
}

/* Each proxy appends its own peer, so all to the left of the first stranger may be made up. */
union address trust_address(const struct request *request, const struct listener_config *listener,
                            const union address *peer)
{
    char text[REQUEST_HEAD_MAX];
    struct span chain = span_of_text(request_header(request, "X-Forwarded-For", text, sizeof text));
    union address client = *peer, earlier;

    while (networks_contain(&listener->forwarded_for, &client) &&
           take_last_address(&chain, &earlier))
        client = earlier;
    return client;
}

bool trust_user(const struct request *request, const struct listener_config *listener,
                const union address *peer, char *name, size_t size)
{
    return listener->user_header && networks_contain(&listener->forwarded_for, peer) &&
           *request_header(request, listener->user_header, name, size);
}

const char *trust_prefix(const struct request *request, const struct listener_config *listener,
                         const union address *peer, char prefix[static TRUST_PREFIX_SIZE])
{
    static const char IN_A_PATH[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~+@%/";
    size_t len = strlen(request_header(request, "X-Forwarded-Prefix", prefix, TRUST_PREFIX_SIZE));

    if (!networks_contain(&listener->forwarded_for, peer) || len == TRUST_PREFIX_SIZE - 1 ||
        prefix[0] != '/' || strstr(prefix, "//") || strspn(prefix, IN_A_PATH) < len)
        len = 0;
    prefix[len > 0 && prefix[len - 1] == '/' ? len - 1 : len] = '\0';
    return prefix;
}
