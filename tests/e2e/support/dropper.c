/*
 * dropper ssh|tls|plain PORT COUNT FILE
 *
 * Opens COUNT connections to loopback, and cuts each after a seeded random number of the client's
 * bytes, by a close or a reset. For ssh, FILE is the private key of "anna". For the others it is
 * what to say. A first, whole connection tells how many bytes there are.
 */
#include <libssh/libssh.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/net/watch.h"
#include "tests/bench/bench.h"
#include "tests/unit/support.h"

struct relay {
    int near, far;
    size_t budget, passed;
    bool resets;
};

static ssh_key key;
static SSL_CTX *context;
static uint8_t script[4096];
static size_t script_len;

static void *run_relay(void *argument)
{
    struct relay *relay = argument;
    struct pollfd ends[] = {{.fd = relay->near, .events = POLLIN},
                            {.fd = relay->far, .events = POLLIN}};
    uint8_t bytes[4096];

    while (relay->passed < relay->budget && poll(ends, 2, -1) > 0) {
        bool outward = ends[0].revents != 0;
        size_t most = outward ? MIN_OF(sizeof bytes, relay->budget - relay->passed) : sizeof bytes;
        ssize_t len = read(ends[!outward].fd, bytes, most);

        if (len <= 0)
            break;
        file_write_all(ends[outward].fd, span_of(bytes, (size_t)len));
        relay->passed += outward ? (size_t)len : 0;
    }
    setsockopt(relay->far, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = relay->resets},
               sizeof(struct linger));
    close(relay->far);
    close(relay->near);
    return NULL;
}

static void speak_ssh(int fd)
{
    ssh_session session = ssh_new();
    ssh_channel channel;
    int copy = dup(fd);
    char byte;

    ssh_options_set(session, SSH_OPTIONS_PROCESS_CONFIG, &(bool){false});
    ssh_options_set(session, SSH_OPTIONS_KNOWNHOSTS, "/dev/null");
    ssh_options_set(session, SSH_OPTIONS_HOST, "127.0.0.1");
    ssh_options_set(session, SSH_OPTIONS_USER, "anna");
    ssh_options_set(session, SSH_OPTIONS_FD, &copy);
    if (ssh_connect(session) == SSH_OK &&
        ssh_userauth_publickey(session, NULL, key) == SSH_AUTH_SUCCESS &&
        (channel = ssh_channel_new(session)) && ssh_channel_open_session(channel) == SSH_OK &&
        ssh_channel_request_pty(channel) == SSH_OK &&
        ssh_channel_request_shell(channel) == SSH_OK && ssh_channel_read(channel, &byte, 1, 0) == 1)
        ssh_channel_write(channel, "typed\r", 6);
    ssh_free(session);
    close(copy); /* libssh may leave a descriptor that it was given; no other opens meanwhile */
}

static void speak_tls(int fd)
{
    SSL *tls = SSL_new(context);

    if (SSL_set_fd(tls, fd) && SSL_connect(tls) == 1)
        SSL_write(tls, script, (int)script_len);
    SSL_free(tls);
}

static void speak_plain(int fd)
{
    file_write_all(fd, span_of(script, script_len));
}

/* Returns how many of the client's bytes were passed on. */
static size_t call(void (*speak)(int fd), const union address *server, size_t budget, bool resets)
{
    struct relay relay = {
        .far = socket(AF_INET, SOCK_STREAM, 0), .budget = budget, .resets = resets};
    pthread_t thread;
    int pair[2];

    socket_tune(relay.far);
    NEED(connect(relay.far, &server->any, address_size(server)) == 0);
    NEED(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    relay.near = pair[0];
    NEED(pthread_create(&thread, NULL, run_relay, &relay) == 0);
    speak(pair[1]);
    close(pair[1]);
    pthread_join(thread, NULL);
    return relay.passed;
}

int main(int argc, char **argv)
{
    NEED(argc == 5);
    union address server = bench_loopback(argv[2]);
    void (*speak)(int fd) = argv[1][0] == 's'   ? speak_ssh
                            : argv[1][0] == 't' ? speak_tls
                                                : speak_plain;
    FILE *file = fopen(argv[4], "rb");
    uint32_t seed = 7;

    NEED(file != NULL);
    script_len = fread(script, 1, sizeof script - 1, file);
    fclose(file);
    signal(SIGPIPE, SIG_IGN);
    context = SSL_CTX_new(TLS_client_method());
    /* Some systems prefer P-384, which costs ten times as much. */
    NEED(SSL_CTX_set1_groups_list(context, "X25519:P-256"));
    NEED(speak != speak_ssh ||
         ssh_pki_import_privkey_base64((char *)script, NULL, NULL, NULL, &key) == SSH_OK);

    size_t whole = call(speak, &server, SIZE_MAX, false);
    for (unsigned i = bench_number(argv[3]); i > 0; i--) {
        size_t budget = random_below(&seed, (uint32_t)whole + 1);

        call(speak, &server, budget, random_below(&seed, 2));
    }
    return 0;
}
