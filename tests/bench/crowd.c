/*
 * bench_crowd PORT [CHANNELS]: many ssh users in one process, CHANNELS of them on each connection.
 * It obeys lines on stdin, and answers each.
 *
 *   open N       have N sessions open, without login
 *   screens N    press Enter N times, on each session in turn, and wait for each screen
 *   keys N       type N keys, 5 ms apart; answers the echo's median, 99th percentile and longest
 *   watch N      have N watchers of mvs/wall
 *   follow N     have each watcher wait for N screens
 *   logins N     log in as "user" by password N times, 50 ms apart; answers how many a second
 */
#include <libssh/libssh.h>
#include <pthread.h>
#include <unistd.h>

#include "protocols/base/span.h"
#include "tests/bench/bench.h"

enum {
    SESSIONS_MAX = 16384,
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
static size_t user_count, channels = 1;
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

static ssh_session dial(const char *password)
{
    ssh_session session = ssh_new();
    const bool no = false;

    ssh_options_set(session, SSH_OPTIONS_PROCESS_CONFIG, &no);
    ssh_options_set(session, SSH_OPTIONS_KNOWNHOSTS, "/dev/null");
    ssh_options_set(session, SSH_OPTIONS_HOST, "127.0.0.1");
    ssh_options_set(session, SSH_OPTIONS_PORT_STR, port);
    ssh_options_set(session, SSH_OPTIONS_USER, "user");
    ssh_options_set(session, SSH_OPTIONS_NODELAY, &(int){1});
    NEED(ssh_connect(session) == SSH_OK);
    NEED((password ? ssh_userauth_password(session, NULL, password)
                   : ssh_userauth_none(session, NULL)) == SSH_AUTH_SUCCESS);
    return session;
}

static void arrive(struct user *user, ssh_session session, const char *command)
{
    *user = (struct user){.session = session, .channel = ssh_channel_new(session)};
    NEED(user->channel && ssh_channel_open_session(user->channel) == SSH_OK &&
         ssh_channel_request_pty_size(user->channel, "xterm", 80, 25) == SSH_OK);
    NEED((command ? ssh_channel_request_exec(user->channel, command)
                  : ssh_channel_request_shell(user->channel)) == SSH_OK);
    wait_for_screen(user);
}

static void fill(size_t count, const char *command)
{
    NEED(count <= COUNT_OF(users));
    for (; user_count < count; user_count++)
        arrive(&users[user_count],
               user_count % channels == 0 ? dial(NULL) : users[user_count - 1].session, command);
}

static void follow(size_t screens)
{
    for (size_t i = 0; i < screens * user_count; i++)
        wait_for_screen(&users[i % user_count]);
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
    printf(" %.0f", count > 0 ? waits[count - 1] : 0);
    free(waits);
}

static void *log_in_once(void *unused UNUSED)
{
    struct user user;

    arrive(&user, dial("password"), NULL);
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

    NEED(argc >= 2);
    port = argv[1];
    if (argc > 2)
        channels = MAX_OF(bench_number(argv[2]), 1U);
    while (fgets(line, sizeof line, stdin)) {
        size_t count = bench_number(line + strcspn(line, " "));

        if (line[0] == 'o' || line[0] == 'w')
            fill(count, line[0] == 'w' ? "watch mvs/wall" : NULL);
        else if (line[0] == 'f')
            follow(count);
        else if (line[0] == 's' && user_count > 0)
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
