#include "gateway/net/liveness.h"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/net/timer.h"

/* Together they make the minute that keepalive takes. */
enum { SILENCE_MS = 55000, ROUND_MS = 4000 };

/* The kernel may wait longer than SILENCE_MS between two probes of a closed window. */
enum { UNANSWERED_TRIES = 2 };

static struct list suspects = LIST_EMPTY_AT(suspects);

/* A timer of the loop's would be set anew each time that the loop sleeps: 5% of a relay's CPU. */
static struct {
    uv_poll_t poll;
    int fd;
    uint64_t due_ms;
} alarm_clock = {.fd = -1, .due_ms = UINT64_MAX};

/* Returns whether to look again. */
static bool examine(struct liveness *liveness)
{
    struct tcp_info info;
    socklen_t size = sizeof info;
    int unacknowledged;

    if (getsockopt(liveness->fd, IPPROTO_TCP, TCP_INFO, &info, &size) != 0 ||
        ioctl(liveness->fd, SIOCOUTQ, &unacknowledged) != 0)
        return false;
    uint64_t silence = MIN_OF(info.tcpi_last_ack_recv, info.tcpi_last_data_recv);

    liveness->heard_ms = timer_now_ms() - MIN_OF(silence, timer_now_ms());
    if (unacknowledged == 0 || info.tcpi_state == TCP_CLOSE)
        return false;
    if (silence < SILENCE_MS || MAX_OF(info.tcpi_retransmits, info.tcpi_probes) < UNANSWERED_TRIES)
        return true;
    /* Dissolves the connection, and wakes its owner with an error: see connect(2). */
    return connect(liveness->fd, &(struct sockaddr){AF_UNSPEC}, sizeof(struct sockaddr)) != 0;
}

static void plan_round(const struct liveness *liveness)
{
    uint64_t silence = timer_now_ms() - liveness->heard_ms;
    uint64_t delay = silence < SILENCE_MS - ROUND_MS ? SILENCE_MS - silence : ROUND_MS;

    if (timer_now_ms() + delay >= alarm_clock.due_ms)
        return;
    struct itimerspec when = {.it_value = {(time_t)(delay / 1000), (long)(delay % 1000) * 1000000}};

    alarm_clock.due_ms = timer_now_ms() + delay;
    timerfd_settime(alarm_clock.fd, 0, &when, NULL);
}

static void on_round(uv_poll_t *poll UNUSED, int status UNUSED, int events UNUSED)
{
    uint64_t expiries;

    if (read(alarm_clock.fd, &expiries, sizeof expiries) < 0)
        return;
    alarm_clock.due_ms = UINT64_MAX;
    LIST_EACH (struct liveness, liveness, &suspects, link) {
        if (timer_now_ms() - liveness->heard_ms < SILENCE_MS || examine(liveness))
            plan_round(liveness);
        else
            list_remove(&liveness->link);
    }
}

static bool make_alarm_clock(void)
{
    int fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);

    if (fd < 0)
        return false;
    if (uv_poll_init(uv_default_loop(), &alarm_clock.poll, fd) != 0) {
        close(fd);
        return false;
    }
    alarm_clock.fd = fd;
    uv_poll_start(&alarm_clock.poll, UV_READABLE, on_round);
    uv_unref((uv_handle_t *)&alarm_clock.poll);
    return true;
}

void liveness_suspect(struct liveness *liveness)
{
    if (!list_is_empty(&liveness->link) || (alarm_clock.fd < 0 && !make_alarm_clock()))
        return;
    list_append(&suspects, &liveness->link);
    plan_round(liveness);
}
