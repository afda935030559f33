#include "gateway/net/timer.h"

#include <stdlib.h>
#include <uv.h>

struct timer {
    uv_timer_t handle;
    void (*expired)(void *owner);
    void *owner;
};

struct timer *timer_new(void (*expired)(void *owner), void *owner)
{
    struct timer *timer = malloc(sizeof *timer);

    if (!timer)
        return NULL;
    uv_timer_init(uv_default_loop(), &timer->handle);
    timer->handle.data = timer;
    timer->expired = expired;
    timer->owner = owner;
    return timer;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

void timer_free(struct timer *timer)
{
    if (timer)
        uv_close((uv_handle_t *)&timer->handle, on_closed);
}

static void on_expired(uv_timer_t *handle)
{
    struct timer *timer = handle->data;

    timer->expired(timer->owner);
}

void timer_start(struct timer *timer, uint64_t delay_ms)
{
    uv_timer_start(&timer->handle, on_expired, delay_ms, 0);
}

void timer_stop(struct timer *timer)
{
    uv_timer_stop(&timer->handle);
}

bool timer_running(const struct timer *timer)
{
    return uv_is_active((const uv_handle_t *)&timer->handle);
}

uint64_t timer_now_ms(void)
{
    return uv_now(uv_default_loop());
}
