#include "gateway/hosts/trunk/ports.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/log/log.h"

struct port {
    struct list link;
    union address address;
    struct acceptor *acceptor;
};

static struct list ports = LIST_EMPTY_AT(ports), answerers = LIST_EMPTY_AT(answerers);

void trunk_ports_answer(struct trunk_answerer *answerer)
{
    list_append(&answerers, &answerer->link);
}

static void on_accepted(void *owner, int fd, const union address *peer)
{
    const struct port *port = owner;

    LIST_EACH (struct trunk_answerer, answerer, &answerers, link) {
        if (address_equal(&answerer->address, &port->address)) {
            answerer->accepted(answerer->owner, fd, peer);
            return;
        }
    }
    close(fd);
}

static bool is_wanted(const struct port *port, const struct config *config)
{
    for (size_t i = 0; config && i < config->host_count; i++)
        if (config->hosts[i].listens && address_equal(&config->hosts[i].listen, &port->address))
            return true;
    return false;
}

static void close_all_but(const struct config *keep)
{
    LIST_EACH (struct port, port, &ports, link) {
        if (is_wanted(port, keep))
            continue;
        acceptor_close(port->acceptor);
        list_remove(&port->link);
        free(port);
    }
}

void trunk_ports_close(void)
{
    close_all_but(NULL);
}

/* False with errno set. */
static bool open_port(const union address *address)
{
    LIST_EACH (struct port, port, &ports, link)
        if (address_equal(&port->address, address))
            return true;

    struct port *port = malloc(sizeof *port);
    if (!port)
        return false;
    port->address = *address;
    port->acceptor = acceptor_open(address, false, on_accepted, port);
    if (!port->acceptor) {
        free(port);
        return false;
    }
    list_append(&ports, &port->link);
    return true;
}

static void report(const struct host_config *host, const char *why, struct buf *errors)
{
    char address[ADDRESS_TEXT_SIZE];

    address_format(&host->listen, address);
    log_error("host_listen_failed", &(struct log_subject){.host = host->name},
              "cannot listen on %s: %s", address, why);
    buf_printf(errors, "hosts.%s: cannot listen on %s: %s\n", host->name, address, why);
}

bool trunk_ports_configure(const struct config *config, struct buf *errors)
{
    bool all_open = true;

    close_all_but(config);
    for (size_t i = 0; i < config->host_count; i++) {
        const struct host_config *host = &config->hosts[i];

        if (host->listens && !open_port(&host->listen)) {
            report(host, strerror(errno), errors);
            all_open = false;
        }
    }
    return all_open;
}
