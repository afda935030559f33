/*
 * bench_crowd PORT: many ssh users in one process. It obeys lines on stdin, and answers each.
 *
 *   open N       have N sessions open, without login
 *   screens N    press Enter N times, on each session in turn, and wait for each screen
 *   keys N       type N keys, 5 ms apart; answers the median and the 99th percentile of the echo
 *   logins N     log in as "user" by password N times, 50 ms apart; answers how many a second
 */
#include <libssh/libssh.h>
#include <pthread.h>
#include <unistd.h>

#include "protocols/base/span.h"
#include "tests/bench/bench.h"

enum {
    SESSIONS_MAX = 8192,
    LOGINS_MAX = 1000,
    KEY_GAP_US = 5000,
    LOGIN_GAP_US = 50000,
    PATIENCE_MS = 30000
};

struct user {
    ssh_session session;
    ssh_channel channel;
    unsigned screens, keys;
};

static struct user users[SESSIONS_MAX];
static size_t user_count;
static const char *port;

static void wait_for(struct user *user, char wanted)
{
    char bytes[8192];
    int len;

    do {
        len = ssh_channel_read_timeout(user->channel, bytes, sizeof bytes, 0, PATIENCE_MS);
        NEED(len > 0);
    } while (!memchr(bytes, wanted, (size_t)len));
}

/* The listing's last row starts with one of these two, which stand nowhere else. */
static void wait_for_screen(struct user *user)
{
    wait_for(user, "{}"[user->screens++ % 2]);
}

static void arrive(struct user *user, const char *password)
{
    const bool no = false;

    *user = (struct user){.session = ssh_new()};
    ssh_options_set(user->session, SSH_OPTIONS_PROCESS_CONFIG, &no);
    ssh_options_set(user->session, SSH_OPTIONS_KNOWNHOSTS, "/dev/null");
    ssh_options_set(user->session, SSH_OPTIONS_HOST, "127.0.0.1");
    ssh_options_set(user->session, SSH_OPTIONS_PORT_STR, port);
    ssh_options_set(user->session, SSH_OPTIONS_USER, "user");
    ssh_options_set(user->session, SSH_OPTIONS_NODELAY, &(int){1});
    NEED(ssh_connect(user->session) == SSH_OK);
    NEED((password ? ssh_userauth_password(user->session, NULL, password)
                   : ssh_userauth_none(user->session, NULL)) == SSH_AUTH_SUCCESS);
    user->channel = ssh_channel_new(user->session);
    NEED(user->channel && ssh_channel_open_session(user->channel) == SSH_OK &&
         ssh_channel_request_pty_size(user->channel, "xterm", 80, 25) == SSH_OK &&
         ssh_channel_request_shell(user->channel) == SSH_OK);
    wait_for_screen(user);
}

static void sleep_until(double us)
{
    double left = us - bench_now_us();

    if (left > 0)
        usleep((useconds_t)left);
}

static void press_enter(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct user *user = &users[i % user_count];

        NEED(ssh_channel_write(user->channel, "\r", 1) == 1);
        wait_for_screen(user);
    }
}

/* A key's wait counts from when it was due, so that a stall is not hidden by the keys it delays. */
static void type_keys(size_t count)
{
    double *waits = calloc(count + 1, sizeof *waits), start = bench_now_us();

    NEED(waits != NULL);
    for (size_t i = 0; i < count; i++) {
        struct user *user = &users[i % user_count];
        double due = start + (double)i * KEY_GAP_US;
        char key = "`~"[user->keys++ % 2];

        sleep_until(due);
        NEED(ssh_channel_write(user->channel, &key, 1) == 1);
        wait_for(user, key);
        waits[i] = bench_now_us() - due;
    }
    printf("%.0f %.0f", bench_percentile(waits, count, 50), bench_percentile(waits, count, 99));
    free(waits);
}

static void *log_in_once(void *unused UNUSED)
{
    struct user user;

    arrive(&user, "password");
    ssh_disconnect(user.session);
    ssh_free(user.session);
    return NULL;
}

/* Each has a thread of its own, so that a slow login does not put the next one off. */
static void log_in(size_t count)
{
    pthread_t threads[LOGINS_MAX];
    double start = bench_now_us();

    NEED(count <= LOGINS_MAX);
    for (size_t i = 0; i < count; i++) {
        sleep_until(start + (double)i * LOGIN_GAP_US);
        NEED(pthread_create(&threads[i], NULL, log_in_once, NULL) == 0);
    }
    for (size_t i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    printf("%.1f", (double)count * 1e6 / (bench_now_us() - start));
}

int main(int argc, char **argv)
{
    char line[64];

    NEED(argc == 2);
    port = argv[1];
    while (fgets(line, sizeof line, stdin)) {
        size_t count = bench_number(line + strcspn(line, " "));

        while (line[0] == 'o' && user_count < MIN_OF(count, COUNT_OF(users)))
            arrive(&users[user_count++], NULL);
        if (line[0] == 's' && user_count > 0)
            press_enter(count);
        else if (line[0] == 'k' && user_count > 0)
            type_keys(count);
        else if (line[0] == 'l')
            log_in(count);
        putchar('\n');
        fflush(stdout);
    }
    return 0;
}
