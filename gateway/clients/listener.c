#include "gateway/clients/listener.h"

#include <errno.h>
#include <stdlib.h>

#include "gateway/clients/front_end.h"
#include "gateway/net/lingering_close.h"
#include "gateway/net/proxied.h"

struct listener {
    struct config *whole;
    const struct listener_config *config;
    struct credentials credentials;
};

struct listener_plan {
    struct config *config;
    struct listener listeners[]; /* as in `config` */
};

/* An open socket. It outlives the plans that name its address. */
struct port {
    struct list link;
    union address address;
    bool v6_only;
    struct acceptor *acceptor;
    const struct listener *listener;
};

static const struct listener_ops *service;
static struct listener_plan *current;
static struct list ports = LIST_EMPTY_AT(ports);

void listeners_init(const struct listener_ops *ops)
{
    service = ops;
}

bool listeners_append_metrics(struct buf *out)
{
    return service->append_metrics(out);
}

void front_end_refuse_in_text(struct buf *out, const char *sentence)
{
    buf_printf(out, "%s\r\n", sentence);
}

static void turn_away(const struct front_end *front_end, int fd, const union address *peer,
                      const char *sentence)
{
    char address[ADDRESS_TEXT_SIZE], storage[1024];
    struct buf out = buf_over(storage, sizeof storage);

    log_warning("refused", &(struct log_subject){.address = address_format_ip(peer, address)}, "%s",
                sentence);
    if (front_end->refusal) {
        front_end->refusal(&out, sentence);
        send(fd, storage, buf_len(&out), MSG_DONTWAIT | MSG_NOSIGNAL);
    }
    lingering_close(fd);
}

static void on_client(void *owner, int fd, const union address *peer)
{
    const struct listener *listener = ((struct port *)owner)->listener;
    const struct front_end *front_end = front_ends[listener->config->protocol];
    const char *refusal;

    if (front_end->receive) {
        front_end->receive(fd, peer, listener->config, listener->credentials.keys);
        return;
    }
    struct client *client = client_new(listener->whole, listener->config, peer, &refusal);

    if (client)
        front_end->serve(fd, client, listener->credentials.keys);
    else
        turn_away(front_end, fd, peer, refusal);
}

static void on_accepted(void *owner, int fd, const union address *peer)
{
    struct port *port = owner;

    if (networks_contain(&port->listener->config->proxy_protocol, peer))
        proxied_await(fd, peer, on_client, port);
    else
        on_client(port, fd, peer);
}

struct listener_plan *listeners_plan(struct config *config, struct buf *errors)
{
    struct listener_plan *plan =
        calloc(1, sizeof *plan + config->listener_count * sizeof plan->listeners[0]);
    char error[FRONT_END_ERROR_SIZE], address[ADDRESS_TEXT_SIZE];
    bool loaded = true;

    if (!plan) {
        buf_append_text(errors, "out of memory\n");
        return NULL;
    }
    plan->config = config_retain(config);
    for (size_t i = 0; i < config->listener_count; i++) {
        struct listener *listener = &plan->listeners[i];
        const struct front_end *front_end = front_ends[config->listeners[i].protocol];

        listener->whole = config;
        listener->config = &config->listeners[i];
        if (!front_end->load ||
            front_end->load(&listener->credentials, config, listener->config, error))
            continue;
        buf_printf(errors, "%s: %s\n", listener_place(listener->config, address), error);
        loaded = false;
    }
    if (loaded)
        return plan;
    listeners_discard(plan);
    return NULL;
}

void listeners_discard(struct listener_plan *plan)
{
    if (!plan)
        return;
    for (size_t i = 0; i < plan->config->listener_count; i++) {
        struct listener *listener = &plan->listeners[i];

        if (listener->credentials.keys)
            front_ends[listener->config->protocol]->unload(listener->credentials.keys);
    }
    config_release(plan->config);
    free(plan);
}

/* `[::]` also takes IPv4, unless another listener has the same port for that. */
static bool needs_v6_only(const struct config *config, const union address *address)
{
    for (size_t i = 0; i < config->listener_count; i++) {
        const union address *other = &config->listeners[i].address;

        if (other->any.sa_family == AF_INET && address_port(other) == address_port(address))
            return address->any.sa_family == AF_INET6;
    }
    return false;
}

static bool port_serves(const struct port *port, const struct listener *listener)
{
    const union address *address = &listener->config->address;

    return address_equal(&port->address, address) &&
           port->v6_only == needs_v6_only(listener->whole, address);
}

static void close_port(struct port *port)
{
    proxied_cancel(port);
    acceptor_close(port->acceptor);
    list_remove(&port->link);
    free(port);
}

static bool open_port(const struct listener *listener, struct buf *errors)
{
    const struct listener_config *config = listener->config;
    const struct front_end *front_end = front_ends[config->protocol];
    char address[ADDRESS_TEXT_SIZE];

    if (front_end->start && !front_end->start(errors))
        return false;
    struct port *port = calloc(1, sizeof *port);

    address_format(&config->address, address);
    if (port) {
        port->address = config->address;
        port->v6_only = needs_v6_only(listener->whole, &config->address);
        port->listener = listener;
        port->acceptor = acceptor_open(&port->address, port->v6_only, on_accepted, port);
    }
    if (!port || !port->acceptor) {
        buf_printf(errors, "cannot listen on %s: %s\n", address, strerror(errno));
        free(port);
        return false;
    }
    list_append(&ports, &port->link);
    return true;
}

static const struct listener *listener_for(const struct listener_plan *plan,
                                           const struct port *port)
{
    for (size_t i = 0; plan && i < plan->config->listener_count; i++)
        if (port_serves(port, &plan->listeners[i]))
            return &plan->listeners[i];
    return NULL;
}

void listeners_release(const struct listener_plan *plan)
{
    LIST_EACH (struct port, port, &ports, link) {
        port->listener = listener_for(plan ? plan : current, port);
        if (!port->listener)
            close_port(port);
    }
}

bool listeners_open(const struct listener_plan *plan, struct buf *errors)
{
    bool all_open = true;

    if (!plan)
        plan = current;
    for (size_t i = 0; plan && i < plan->config->listener_count; i++) {
        bool open = front_ends[plan->config->listeners[i].protocol]->configure != NULL;

        LIST_EACH (struct port, port, &ports, link)
            open |= port->listener == &plan->listeners[i];
        all_open &= open || open_port(&plan->listeners[i], errors);
    }
    return all_open;
}

static void announce(const struct listener *listener)
{
    const char *fingerprint = listener->credentials.fingerprint;
    char address[ADDRESS_TEXT_SIZE];

    log_info("listening", NULL, "%s on %s%s%s", listener_protocol_name(listener->config->protocol),
             listener_place(listener->config, address), fingerprint[0] ? ", fingerprint " : "",
             fingerprint);
}

void listeners_apply(struct listener_plan *plan)
{
    listeners_discard(current);
    current = plan;
    for (size_t i = 0; i < plan->config->listener_count; i++)
        announce(&plan->listeners[i]);
    for (size_t i = 0; i < LISTENER_PROTOCOL_COUNT; i++)
        if (front_ends[i]->configure)
            front_ends[i]->configure(plan->config);
}

const struct listener_config *listeners_find(const union address *address, struct config **config)
{
    LIST_EACH (struct port, port, &ports, link) {
        if (address_equal(&port->address, address)) {
            *config = port->listener->whole;
            return port->listener->config;
        }
    }
    return NULL;
}

time_t listeners_expiry(const struct listener_config *listener)
{
    return current->listeners[listener - current->config->listeners].credentials.expires;
}

void listeners_close(void)
{
    listeners_discard(current);
    current = NULL;
    listeners_release(NULL);
    for (size_t i = 0; i < LISTENER_PROTOCOL_COUNT; i++)
        if (front_ends[i]->stop)
            front_ends[i]->stop();
}
