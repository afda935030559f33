#include "gateway/service/reload.h"

#include "gateway/clients/listener.h"
#include "gateway/hosts/batch/devices.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/hosts/trunk/ports.h"
#include "gateway/log/work.h"
#include "gateway/service/confine.h"
#include "gateway/service/sandbox.h"
#include "gateway/session/access.h"
#include "gateway/viewers/recording/retention.h"

/* The thread's, while it runs. */
struct attempt {
    struct work work;
    struct config *before, *config;
    struct listener_plan *plan;
    struct buf errors, warnings;
};

static struct config *current;
static struct attempt attempt;
static bool running, wanted;

/* A request that comes during an attempt may be about a newer file, so it waits for the next. */
static struct list waiting = LIST_EMPTY_AT(waiting), waiting_next = LIST_EMPTY_AT(waiting_next);

static void log_lines(enum log_level level, const char *event, struct span lines)
{
    for (; lines.len > 0; span_split(&lines, 1)) {
        struct span line = span_split_at(&lines, '\n');

        log_event(level, event, NULL, "%.*s", (int)line.len, line.data);
    }
}

/* Uses up the plan. If any port cannot be had, all are as they were. */
static bool open_ports(const struct config *config, struct listener_plan *plan, struct buf *errors)
{
    listeners_release(plan);
    bool opened = trunk_ports_configure(config, errors) && listeners_open(plan, errors);

    if (opened) {
        listeners_apply(plan);
        return true;
    }
    listeners_release(NULL);
    if (current)
        trunk_ports_configure(current, errors);
    listeners_open(NULL, errors);
    listeners_discard(plan);
    return false;
}

/* False if memory ran out for some. */
static bool configure_hosts(struct config *config)
{
    owed_load(config->state_dir);
    bool has_devices = batch_devices_configure(config);

    return hosts_configure(config) && has_devices;
}

/* Only the ports can fail in a way that can be taken back, so they go first. */
static void apply(struct config *config, struct listener_plan *plan, struct buf *errors)
{
    if (!open_ports(config, plan, errors))
        return;
    config_release(current);
    current = config_retain(config);
    log_use_json(config->log_json);
    retention_configure(config);
    clients_configure(config);
    if (!configure_hosts(config))
        buf_append_text(errors, "a host could not be set up, but the rest is in effect\n");
    access_review();
}

bool reload_begin(struct config *config)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct listener_plan *plan = listeners_plan(config, &errors);
    bool begun = plan && open_ports(config, plan, &errors) && configure_hosts(config);

    current = config_retain(config);
    if (begun)
        retention_configure(config);
    log_lines(LOG_LEVEL_ERROR, "start_failed", buf_span(&errors));
    buf_clear(&errors);
    return begun;
}

/* The key whose change needs a restart, or NULL. */
static const char *fixed_key(const struct config *before, const struct config *after)
{
    if (strcmp(before->state_dir, after->state_dir) != 0)
        return "state_dir";
    return before->confine != after->confine ? "confine" : NULL;
}

static void plan_change(void)
{
    const char *key = fixed_key(attempt.before, attempt.config);

    attempt.warnings = attempt.errors;
    attempt.errors = buf_with_cap(CONFIG_ERRORS_MAX);
    if (key)
        buf_printf(&attempt.errors, "%s: %s cannot change without a restart\n",
                   attempt.before->path, key);
    else
        attempt.plan = listeners_plan(attempt.config, &attempt.errors);
}

static void load_on_thread(struct work *work UNUSED)
{
    const char *path = attempt.before->path;

    if (!path) {
        buf_append_text(&attempt.errors, "the gateway was started from a URL, and has no file\n");
        return;
    }
    attempt.config = config_load_confined(path, sandbox_state().landlock ? confine_allows : NULL,
                                          &attempt.errors);
    if (attempt.config)
        plan_change();
    if (!attempt.plan && buf_len(&attempt.errors) == 0)
        buf_append_text(&attempt.errors, "out of memory\n");
}

static void report(struct span errors)
{
    log_lines(LOG_LEVEL_ERROR, "reload_failed", errors);
    if (errors.len == 0)
        log_info("reloaded", NULL, "%s", current->path);
    LIST_EACH (struct reload_waiter, waiter, &waiting, link) {
        list_remove(&waiter->link);
        waiter->warnings = buf_span(&attempt.warnings);
        waiter->done(waiter, errors);
    }
}

static void on_loaded(struct work *work UNUSED)
{
    if (!current) {
        listeners_discard(attempt.plan);
    } else {
        log_lines(LOG_LEVEL_WARNING, "config_warning", buf_span(&attempt.warnings));
        if (attempt.plan)
            apply(attempt.config, attempt.plan, &attempt.errors);
        report(buf_span(&attempt.errors));
    }
    config_release(attempt.before);
    config_release(attempt.config);
    buf_clear(&attempt.errors);
    buf_clear(&attempt.warnings);
    running = false;
    if (wanted)
        reload_request(NULL);
}

void reload_request(struct reload_waiter *waiter)
{
    if (waiter)
        list_append(&waiting_next, &waiter->link);
    wanted = true;
    if (running || !current)
        return;
    running = true;
    wanted = false;
    list_move_all(&waiting, &waiting_next);
    attempt = (struct attempt){.before = config_retain(current),
                               .errors = buf_with_cap(CONFIG_ERRORS_MAX)};
    work_start(&attempt.work, WORK_FILE, load_on_thread, on_loaded);
}

const struct config *reload_current(void)
{
    return current;
}

void reload_end(void)
{
    trunk_ports_close();
    retention_configure(NULL);
    config_release(current);
    current = NULL;
}
