#include "gateway/log/work.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>
#include <uv.h>

enum { STACK_SIZE = 1024 * 1024, THREADS_KEPT = 2, IDLE_SECONDS = 10, RETRY_MS = 100 };

static const unsigned THREADS_MAX[WORK_KIND_COUNT] = {
    [WORK_FILE] = 128, [WORK_RECORDING] = 64, [WORK_DEVICE] = 64,
    [WORK_LOG] = 1,    [WORK_NAME] = 64,      [WORK_HASH] = 2,
};

struct pool {
    struct list queue;
    pthread_cond_t filled;
    unsigned threads;
    unsigned unfinished; /* queued or running */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Under `lock`. */
static struct pool pools[WORK_KIND_COUNT];
static struct list finished = LIST_EMPTY_AT(finished);

/* The loop's. */
static uv_async_t wake;
static uv_timer_t retry;
static unsigned awaited; /* the loop runs until these are done */

/* NULL if the thread has been idle for long. The threads that a pool keeps never wake idly. */
static struct work *await_work(struct pool *pool)
{
    struct timespec deadline;

    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += IDLE_SECONDS;
    for (bool expired = false; list_is_empty(&pool->queue);) {
        if (pool->threads <= THREADS_KEPT)
            pthread_cond_wait(&pool->filled, &lock);
        else if (expired)
            return NULL;
        else
            expired = pthread_cond_timedwait(&pool->filled, &lock, &deadline) != 0;
    }
    return LIST_FRONT(struct work, &pool->queue, link);
}

static void *serve_pool(void *argument)
{
    struct pool *pool = argument;

    pthread_mutex_lock(&lock);
    for (struct work *work; (work = await_work(pool)) != NULL;) {
        list_remove(&work->link);
        pthread_mutex_unlock(&lock);
        work->run(work);
        pthread_mutex_lock(&lock);
        pool->unfinished--;
        list_append(&finished, &work->link);
        uv_async_send(&wake);
    }
    pool->threads--;
    pthread_mutex_unlock(&lock);
    return NULL;
}

/* The thread takes no signals, so none of its calls is interrupted. */
static bool start_thread(struct pool *pool)
{
    pthread_attr_t attributes;
    pthread_t thread;
    sigset_t all, before;

    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(&thread, &attributes, serve_pool, pool) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void add_threads(uv_timer_t *timer)
{
    pthread_mutex_lock(&lock);
    for (enum work_kind kind = 0; kind < WORK_KIND_COUNT; kind++) {
        struct pool *pool = &pools[kind];
        unsigned wanted = MIN_OF(pool->unfinished, THREADS_MAX[kind]);

        while (pool->threads < wanted && start_thread(pool))
            pool->threads++;
        if (pool->threads < wanted)
            uv_timer_start(timer, add_threads, RETRY_MS, 0);
    }
    pthread_mutex_unlock(&lock);
}

static void on_finished(uv_async_t *handle)
{
    struct list batch = LIST_EMPTY_AT(batch);

    pthread_mutex_lock(&lock);
    list_move_all(&batch, &finished);
    pthread_mutex_unlock(&lock);
    LIST_EACH (struct work, work, &batch, link) {
        list_remove(&work->link);
        awaited -= work->kind != WORK_NAME;
        work->done(work);
    }
    if (awaited == 0)
        uv_unref((uv_handle_t *)handle);
}

static void set_up(void)
{
    for (enum work_kind kind = 0; kind < WORK_KIND_COUNT; kind++) {
        list_init(&pools[kind].queue);
        pthread_cond_init(&pools[kind].filled, NULL);
    }
    /* Neither can fail: the loop has had the descriptor for wake-ups since it was made. */
    uv_async_init(uv_default_loop(), &wake, on_finished);
    uv_timer_init(uv_default_loop(), &retry);
    uv_unref((uv_handle_t *)&wake);
}

void work_start(struct work *work, enum work_kind kind, work_step *run, work_step *done)
{
    struct pool *pool = &pools[kind];

    if (!wake.loop)
        set_up();
    if (kind != WORK_NAME && awaited++ == 0)
        uv_ref((uv_handle_t *)&wake);
    *work = (struct work){.kind = kind, .run = run, .done = done};

    pthread_mutex_lock(&lock);
    list_append(&pool->queue, &work->link);
    bool short_of_threads = ++pool->unfinished > pool->threads;
    pthread_mutex_unlock(&lock);
    pthread_cond_signal(&pool->filled);
    if (short_of_threads)
        add_threads(&retry);
}
