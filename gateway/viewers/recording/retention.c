#include "gateway/viewers/recording/retention.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <uv.h>

#include "gateway/log/log.h"
#include "gateway/log/prune.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "gateway/viewers/recording/spool.h"

enum { SOON_MS = 500, HOUR_MS = 60 * 60 * 1000, DAY_SECONDS = 24 * 60 * 60 };

/* A large folder is looked through less often, unless this share of the limit has been written. */
enum { REST_FACTOR = 50, URGENT_SHARE = 16 };

static struct {
    struct config *config;
    uv_timer_t timer;
    uint64_t written; /* since the last pruning began */
    uint64_t began_ms, rest_ms;
    bool running, wanted;
} retention;

/* The thread's, while it is `running`. */
static struct {
    struct work work;
    char folder[PATH_MAX];
    struct prune_rule rule;
    struct prune_result result;
} pruning;

static bool in_use(const char *path, void *owner UNUSED)
{
    return spool_is_writing(path);
}

static void prune(struct work *work UNUSED)
{
    pruning.result = prune_folder(pruning.folder, &pruning.rule);
}

static void on_timer(uv_timer_t *timer);

/* Keeps an earlier deadline. */
static void prune_within(uint64_t delay_ms)
{
    const struct limits *limits = retention.config ? &retention.config->limits : NULL;

    if (!limits || (limits->recording_bytes == 0 && limits->recording_days == 0))
        return;
    if (retention.running)
        retention.wanted = true;
    else if (!uv_is_active((uv_handle_t *)&retention.timer) ||
             delay_ms < uv_timer_get_due_in(&retention.timer))
        uv_timer_start(&retention.timer, on_timer, delay_ms, 0);
}

static void prune_soon(void)
{
    prune_within(retention.written > retention_bytes() / URGENT_SHARE ? 0 : retention.rest_ms);
}

static void on_pruned(struct work *work UNUSED)
{
    const struct prune_result *result = &pruning.result;

    if (result->removed_files > 0)
        log_info("recordings_removed", NULL,
                 "%" PRIu64 " of the oldest; %" PRIu64 " bytes are left", result->removed_files,
                 result->kept_bytes);
    if (result->error != 0)
        log_error("recordings_not_removed", NULL, "%s: %s", pruning.folder,
                  strerror(result->error));
    retention.running = false;
    retention.rest_ms = MAX_OF(REST_FACTOR * (timer_now_ms() - retention.began_ms), SOON_MS);
    if (retention.wanted)
        prune_soon();
    else if (pruning.rule.seconds > 0)
        prune_within(HOUR_MS);
}

static void on_timer(uv_timer_t *timer UNUSED)
{
    const struct config *config = retention.config;

    if (!config)
        return;
    snprintf(pruning.folder, sizeof pruning.folder, "%s/recordings", config->state_dir);
    pruning.rule =
        (struct prune_rule){.suffix = ".cast",
                            .bytes = config->limits.recording_bytes,
                            .seconds = (uint64_t)config->limits.recording_days * DAY_SECONDS,
                            .in_use = in_use};
    /* What was last written may not be on the disk yet, so there will be one more look. */
    retention.wanted = retention.written > 0;
    retention.written = 0;
    retention.running = true;
    retention.began_ms = timer_now_ms();
    work_start(&pruning.work, WORK_FILE, prune, on_pruned);
}

void retention_configure(struct config *config)
{
    if (!retention.timer.loop) {
        uv_timer_init(uv_default_loop(), &retention.timer);
        uv_unref((uv_handle_t *)&retention.timer);
    }
    uv_timer_stop(&retention.timer);
    config_release(retention.config);
    retention.config = config ? config_retain(config) : NULL;
    prune_within(0);
}

uint64_t retention_bytes(void)
{
    uint64_t bytes = retention.config ? retention.config->limits.recording_bytes : 0;

    return bytes > 0 ? bytes : UINT64_MAX;
}

void retention_note_written(size_t bytes)
{
    if (retention_bytes() == UINT64_MAX)
        return;
    retention.written += bytes;
    prune_soon();
}

void retention_note_closed(void)
{
    if (retention_bytes() != UINT64_MAX)
        prune_soon();
}
