/*
 * bench_poller COUNT PORT PORT
 *
 * Sends a Mode 4A POLL to each port in turn, COUNT times, and prints each one's median wait for a
 * whole frame, in microseconds. An echoed POLL has the length of a REJECT.
 */
#include <unistd.h>

#include "gateway/net/watch.h"
#include "tests/bench/bench.h"

enum { PORTS = 2, BURST = 100 };

static const uint8_t POLL[] = {0x16, 0x16, 0x16, 0x16, 0x01, 0xF1, 0xE0, 0x85, 0x83, 0xE9};

static double time_poll(int fd)
{
    uint8_t reply[sizeof POLL];
    double start = bench_now_us();

    NEED(write(fd, POLL, sizeof POLL) == sizeof POLL);
    NEED(recv(fd, reply, sizeof reply, MSG_WAITALL) == sizeof reply);
    double wait = bench_now_us() - start;
    NEED(reply[sizeof reply - 2] == POLL[sizeof POLL - 2]);
    return wait;
}

int main(int argc, char **argv)
{
    NEED(argc == 2 + PORTS);
    size_t count = bench_number(argv[1]) / BURST * BURST;
    double *waits = calloc(PORTS * count + 1, sizeof *waits);
    int fds[PORTS];

    NEED(waits != NULL);
    for (size_t port = 0; port < PORTS; port++) {
        union address address = bench_loopback(argv[2 + port]);

        fds[port] = socket(AF_INET, SOCK_STREAM, 0);
        socket_tune(fds[port]);
        NEED(connect(fds[port], &address.any, address_size(&address)) == 0);
    }
    for (size_t done = 0; done < count; done += BURST)
        for (size_t port = 0; port < PORTS; port++)
            for (size_t i = 0; i < BURST; i++)
                waits[port * count + done + i] = time_poll(fds[port]);
    for (size_t port = 0; port < PORTS; port++)
        printf("%.2f\n", bench_percentile(waits + port * count, count, 50));
    free(waits);
    return 0;
}
