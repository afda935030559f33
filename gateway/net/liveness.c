#include "gateway/net/liveness.h"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <uv.h>

#include "gateway/net/timer.h"

/* Together they make the minute that keepalive takes. */
enum { SILENCE_MS = 55000, ROUND_MS = 4000 };

/* The kernel may wait longer than SILENCE_MS between two probes of a closed window. */
enum { UNANSWERED_TRIES = 2 };

static struct list suspects = LIST_EMPTY_AT(suspects);
static uv_timer_t round_timer;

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

static void on_round(uv_timer_t *timer);

static void plan_round(const struct liveness *liveness)
{
    uint64_t silence = timer_now_ms() - liveness->heard_ms;
    uint64_t delay = silence < SILENCE_MS - ROUND_MS ? SILENCE_MS - silence : ROUND_MS;

    if (!uv_is_active((uv_handle_t *)&round_timer) || delay < uv_timer_get_due_in(&round_timer))
        uv_timer_start(&round_timer, on_round, delay, 0);
}

static void on_round(uv_timer_t *timer UNUSED)
{
    LIST_EACH (struct liveness, liveness, &suspects, link) {
        if (timer_now_ms() - liveness->heard_ms < SILENCE_MS || examine(liveness))
            plan_round(liveness);
        else
            list_remove(&liveness->link);
    }
}

void liveness_suspect(struct liveness *liveness)
{
    if (!list_is_empty(&liveness->link))
        return;
    if (!round_timer.loop) {
        uv_timer_init(uv_default_loop(), &round_timer);
        uv_unref((uv_handle_t *)&round_timer);
    }
    list_append(&suspects, &liveness->link);
    plan_round(liveness);
}
