#include "gateway/service/control_socket.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

bool control_socket_locate(struct sockaddr_un *address, const char *state_dir,
                           const char *config_path)
{
    const char *slash = strrchr(config_path, '/');

    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    snprintf(address->sun_path, sizeof address->sun_path, "%.90s.sock",
             slash ? slash + 1 : config_path);
    return chdir(state_dir) == 0;
}

int control_socket_connect(const struct sockaddr_un *address)
{
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);

    if (fd < 0 || connect(fd, (const struct sockaddr *)address, sizeof *address) == 0)
        return fd;
    int error = errno;
    close(fd);
    errno = error;
    return -1;
}
