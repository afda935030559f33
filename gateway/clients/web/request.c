#include "gateway/clients/web/request.h"

#include <stdio.h>
#include <strings.h>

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
    char with_port[sizeof(struct endpoint)];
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

const char *request_origin_fault(const struct request *request,
                                 const struct listener_config *listener)
{
    const char *site = origin_site(request->origin);

    /* A browser always names the origin, and any other client could name what it liked. */
    if (!request->origin[0])
        return NULL;
    if (listener->origin_count > 0)
        return is_listed(request->origin, listener) ? NULL : "it is not among \"origins\"";
    if (!site || strcasecmp(site, request->host) != 0)
        return "it is not the site in the Host header";
    if (listener->protocol == LISTENER_HTTPS && strncasecmp(request->origin, "https:", 6) != 0)
        return "it is not https";
    /* Any site can point its own name at 127.0.0.1, and is then of the same origin. */
    if (is_only_for_this_machine(listener) && !is_literal(request->host))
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
union address request_client(const struct request *request, const struct listener_config *listener,
                             const union address *peer)
{
    struct span chain = span_of_text(request->forwarded_for);
    union address client = *peer, earlier;

    while (networks_contain(&listener->forwarded_for, &client) &&
           take_last_address(&chain, &earlier))
        client = earlier;
    return client;
}
