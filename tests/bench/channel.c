/*
 * The channel's data rate: of the protocol core alone, and over a loopback socket to a gateway that
 * this program starts, writing and reading a tape. Usage: bench_channel TERMGATE
 */
#include <fcntl.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "protocols/channel/tape_commands.h"
#include "tests/bench/bench.h"
#include "tests/unit/channel_rig.h"

enum { BLOCK_SIZE = 32000, AHEAD = 4000, STANDARD_KB_S = 1300, RUN_US = 1000000 };
enum { SELECTING = PRC_K | WBR_K | PWB_K };

/* The channel's end of a link, to the core if there is no socket. */
static struct {
    int socket;
    struct rig rig;
    struct lines unit;
} wire = {.socket = -1};

static uint8_t block[BLOCK_SIZE];

static void send_frames(struct span frames)
{
    if (wire.socket < 0)
        unit_receive(&wire.rig.unit, frames);
    else
        NEED(file_write_all(wire.socket, frames));
}

static void receive_frames(uint8_t *frames, size_t count)
{
    size_t len = count * LINES_FRAME_SIZE;

    if (wire.socket >= 0) {
        NEED(recv(wire.socket, frames, len, MSG_WAITALL) == (ssize_t)len);
    } else {
        rig_finish(&wire.rig);

        struct span sent = buf_span(&wire.rig.sent);
        NEED(sent.data && sent.len >= len);
        memcpy(frames, sent.data, len);
        buf_consume(&wire.rig.sent, len);
    }
    wire.unit = lines_decode(frames + len - LINES_FRAME_SIZE);
}

/* Sets the channel's lines, and waits until the unit's tags under `mask` are `wanted`. */
static void exchange(unsigned tags, uint8_t bus, unsigned mask, unsigned wanted)
{
    uint8_t frame[LINES_FRAME_SIZE];

    lines_encode(lines_with_parity(tags, bus), frame);
    send_frames(span_of(frame, sizeof frame));
    while ((wire.unit.tags & mask) != wanted)
        receive_frames(frame, 1);
}

/* Returns the initial status, which is not answered yet. */
static uint8_t offer(uint8_t command)
{
    exchange(PRC_K | ADR_K, RIG_TAPE, 0, 0);
    exchange(SELECTING | ADR_K, RIG_TAPE, PRC_A, PRC_A);
    exchange(SELECTING, 0, ADR_A, ADR_A);
    exchange(SELECTING | STR_K, command, ADR_A, 0);
    exchange(SELECTING, 0, STS_A, STS_A);
    return wire.unit.bus;
}

static void accept_and_release(void)
{
    exchange(SELECTING | INF_K, 0, STS_A, 0);
    exchange(PRC_K, 0, PRC_A, 0);
}

static void move_in_step(bool writing, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        exchange(SELECTING, 0, INF_A, INF_A);
        NEED(writing || wire.unit.bus == block[i]);
        exchange(SELECTING | INF_K, writing ? block[i] : 0, INF_A, 0);
    }
}

static void move_ahead(bool writing, size_t from, size_t to)
{
    uint8_t frames[AHEAD][2][LINES_FRAME_SIZE];

    for (size_t i = from; i < to; i++) {
        lines_encode(lines_with_parity(SELECTING, 0), frames[i - from][0]);
        lines_encode(lines_with_parity(SELECTING | INF_K, writing ? block[i] : 0),
                     frames[i - from][1]);
    }
    send_frames(span_of(frames, (to - from) * sizeof frames[0]));
    receive_frames((uint8_t *)frames, 2 * (to - from));
    for (size_t i = from; i < to; i++)
        NEED(writing || lines_decode(frames[i - from][0]).bus == block[i]);
}

static void move_block(uint8_t command, void (*move)(bool, size_t, size_t))
{
    bool writing = command == TAPE_WRITE;

    NEED(offer(command) == 0);
    exchange(SELECTING | INF_K, 0, STS_A, 0);
    move_in_step(writing, 0, 1);
    for (size_t at = 1; at < BLOCK_SIZE; at += AHEAD)
        move(writing, at, MIN_OF(at + AHEAD, (size_t)BLOCK_SIZE));
    if (writing) {
        exchange(SELECTING, 0, INF_A, INF_A);
        exchange(SELECTING | STR_K, 0, INF_A, 0);
    }
    exchange(SELECTING, 0, STS_A, STS_A);
    NEED(wire.unit.bus == (STATUS_CHANNEL_END | STATUS_DEVICE_END));
    accept_and_release();
}

static void rewind_tape(void)
{
    NEED(offer(TAPE_REWIND) == STATUS_CHANNEL_END);
    exchange(SELECTING | BLK_K | INF_K, 0, STS_A, 0);
    exchange(SELECTING, 0, STS_A, STS_A);
    accept_and_release();
}

/* Writes for about a second, and reads it all back. */
static void measure(const char *what, void (*move)(bool, size_t, size_t))
{
    size_t blocks = 0;

    rewind_tape();

    double start = bench_now_us();
    for (; bench_now_us() - start < RUN_US; blocks++)
        move_block(TAPE_WRITE, move);
    double written = bench_now_us();
    rewind_tape();
    for (size_t i = 0; i < blocks; i++)
        move_block(TAPE_READ, move);

    double kilobytes = (double)blocks * BLOCK_SIZE / 1000;
    double write_rate = kilobytes * 1e6 / (written - start);
    double read_rate = kilobytes * 1e6 / (bench_now_us() - written);
    printf("%-34s write %6.0f KB/s, read %6.0f KB/s, %5.2f x the standard's %d\n", what, write_rate,
           read_rate, MIN_OF(write_rate, read_rate) / STANDARD_KB_S, STANDARD_KB_S);
}

/* A socket that is only bound keeps its port for a server that asks for it by number. */
static int bind_any_port(unsigned *port)
{
    union address address = bench_loopback("0");
    struct sockaddr_in bound;
    socklen_t len = sizeof bound;
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;

    NEED(fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0);
    NEED(bind(fd, (struct sockaddr *)&address, len) == 0);
    NEED(getsockname(fd, (struct sockaddr *)&bound, &len) == 0);
    *port = ntohs(bound.sin_port);
    return fd;
}

static struct {
    pid_t pid;
    char folder[32], config[64], image[64];
} gateway = {.folder = "/tmp/termgate-bench-XXXXXX"};

static void stop_gateway(void)
{
    kill(gateway.pid, SIGTERM);
    waitpid(gateway.pid, NULL, 0);
    unlink(gateway.config);
    unlink(gateway.image);
    rmdir(gateway.folder);
}

static void write_config(unsigned channel_port)
{
    unsigned telnet_port;
    char text[512];

    bind_any_port(&telnet_port);
    NEED(mkdtemp(gateway.folder) != NULL);
    snprintf(gateway.config, sizeof gateway.config, "%s/termgate.json", gateway.folder);
    snprintf(gateway.image, sizeof gateway.image, "%s/tape.aws", gateway.folder);
    snprintf(text, sizeof text,
             "{\"listeners\": [{\"protocol\": \"telnet\", \"address\": \"127.0.0.1:%u\","
             " \"auth\": \"none\"}], \"state_dir\": \".\", \"hosts\": {\"es\": {"
             "\"type\": \"channel\", \"address\": \"127.0.0.1:%u\", \"tapes\": ["
             "{\"device\": \"80\", \"image\": \"tape.aws\", \"writable\": true}]}}}",
             telnet_port, channel_port);
    NEED(file_store(gateway.config, span_of_text(text)));
}

static void start_gateway(const char *program)
{
    const struct timeval patience = {.tv_sec = 30};
    unsigned port;
    int server = bind_any_port(&port), on = 1;

    NEED(listen(server, 1) == 0);
    NEED(setsockopt(server, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
    write_config(port);
    NEED(fflush(stdout) == 0 && (gateway.pid = fork()) >= 0);
    if (gateway.pid == 0) {
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        execl(program, program, "serve", "-c", gateway.config, NULL);
        _exit(EXIT_FAILURE);
    }
    atexit(stop_gateway);
    NEED((wire.socket = accept(server, NULL, NULL)) >= 0);
    NEED(setsockopt(wire.socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0);
}

/* It is mounted in the background. */
static void wait_for_tape(void)
{
    double start = bench_now_us();

    for (uint8_t status = STATUS_BUSY; status != 0; accept_and_release()) {
        NEED(bench_now_us() - start < 30 * RUN_US);
        status = offer(CHANNEL_TEST_IO);
    }
}

int main(int argc, char **argv)
{
    NEED(argc == 2 && access(argv[1], X_OK) == 0);
    for (size_t i = 0; i < sizeof block; i++)
        block[i] = (uint8_t)(i * i >> 3);

    rig_open(&wire.rig, span_of(block, sizeof block));
    measure("Channel core, a frame a call:", move_in_step);
    NEED(wire.rig.breaches == 0);
    rig_close(&wire.rig);

    start_gateway(argv[1]);
    wait_for_tape();
    measure("Channel socket, in step:", move_in_step);
    measure("Channel socket, answering ahead:", move_ahead);
    return 0;
}
