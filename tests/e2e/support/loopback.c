/* Preloaded into SIMH, which listens on every address and cannot be told otherwise. */
#include <netinet/in.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

__attribute__((visibility("default"))) int bind_loopback(int fd, const struct sockaddr *address,
                                                         socklen_t size) __asm__("bind");

int bind_loopback(int fd, const struct sockaddr *address, socklen_t size)
{
    struct sockaddr_in confined = {0};

    memcpy(&confined, address, size < sizeof confined ? size : sizeof confined);
    confined.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    /* The tests keep a port reserved until its server takes it. */
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    return (int)syscall(SYS_bind, fd, &confined, sizeof confined);
}
