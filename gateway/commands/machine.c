#include "gateway/commands/machine.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/commands/remote.h"

/* Gives an errno, or 0. A socket that does not listen takes no connection, and keeps nobody out. */
static int try_binding(const union address *address)
{
    const int on = 1;
    int fd = socket(address->any.sa_family, SOCK_STREAM, 0);

    if (fd < 0)
        return errno;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (address->any.sa_family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on);
    int error = bind(fd, &address->any, address_size(address)) == 0 ? 0 : errno;
    close(fd);
    return error;
}

static const char *cure_for(int error)
{
    switch (error) {
    case EADDRINUSE:
        return "choose another port, or stop the program that 'ss -ltnp' names";
    case EACCES:
        return "choose a port from 1024 up, or use termgate.service, which may take any";
    case EAFNOSUPPORT:
        return "this machine has no IPv6, so give an IPv4 address";
    default:
        return "give one of this machine's addresses, or 0.0.0.0 for all";
    }
}

static void check_address(const union address *address, bool running)
{
    char text[ADDRESS_TEXT_SIZE];
    int error = try_binding(address);

    if (error != 0 && !(running && (error == EADDRINUSE || error == EACCES)))
        printf("warning: cannot listen on %s: %s; %s\n", address_format(address, text),
               strerror(error), cure_for(error));
}

/* What is missing is made, so the nearest folder that exists decides. */
static void check_writable(const char *path)
{
    char copy[PATH_MAX], *nearest = copy;
    struct stat status;

    snprintf(copy, sizeof copy, "%s", path);
    while (stat(nearest, &status) != 0 && errno == ENOENT && strlen(nearest) > 1)
        nearest = dirname(nearest);
    if (access(nearest, W_OK) != 0)
        printf("warning: cannot write %s: %s; name another place, or give this one to the user who "
               "runs the "
               "gateway\n",
               path, strerror(errno));
}

static void check_path(const struct config_path *named)
{
    bool is_device = named->use == PATH_DEVICE;

    if (named->use == PATH_FOLDER)
        check_writable(named->path);
    else if (is_device && access(named->path, R_OK | W_OK) != 0)
        printf("warning: cannot open %s: %s; plug it in, and put the user who runs the gateway in "
               "its group\n",
               named->path, strerror(errno));
    else if (access(named->path, R_OK) != 0 && errno != ENOENT)
        printf("warning: cannot read %s: %s; let the user who runs the gateway read it\n",
               named->path, strerror(errno));
}

void machine_warn(const struct config *config)
{
    bool running = remote_is_running(config->path);

    for (size_t i = 0; i < config->listener_count; i++)
        if (!config->listeners[i].serial.device)
            check_address(&config->listeners[i].address, running);
    for (size_t i = 0; i < config->host_count; i++)
        if (config->hosts[i].listens)
            check_address(&config->hosts[i].listen, running);
    check_writable(config->state_dir);
    for (const struct config_path *named = config->paths; named; named = named->next)
        check_path(named);
}
