#include "gateway/admin/service.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/clients/listener.h"
#include "gateway/session/guest.h"

enum { STOP_PATIENCE_MS = 8000 };

static const int SIGNALS[] = {SIGTERM, SIGINT};

static struct {
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    uv_timer_t stop_deadline;
    bool stopping;
} service;

/* Something on the pool hangs, such as a log that nobody reads. */
static void on_stop_deadline(uv_timer_t *timer UNUSED)
{
    _exit(EXIT_DONE);
}

/* The loop ends by itself once the last goodbye has been sent and the last file is closed. */
static void stop(void)
{
    if (service.stopping)
        return;
    service.stopping = true;
    listeners_close();
    LIST_EACH (struct guest, guest, &guests, link)
        guest_dismiss(guest, false, "The gateway is shutting down.");
    hosts_stop();
    uv_timer_start(&service.stop_deadline, on_stop_deadline, STOP_PATIENCE_MS, 0);
}

static void on_signal(uv_signal_t *handle UNUSED, int number)
{
    log_info("stopping", NULL, "on %s", number == SIGTERM ? "SIGTERM" : "SIGINT");
    stop();
}

static void prepare_process(uv_loop_t *loop)
{
    struct rlimit files;

    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        uv_signal_init(loop, &service.signals[i]);
        uv_signal_start(&service.signals[i], on_signal, SIGNALS[i]);
        uv_unref((uv_handle_t *)&service.signals[i]);
    }
    uv_timer_init(loop, &service.stop_deadline);
    uv_unref((uv_handle_t *)&service.stop_deadline);
}

static bool start(struct config *config)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct listener_plan *plan = listeners_plan(config, &errors);
    bool started = plan && listeners_apply(plan, &errors) && hosts_configure(config);
    struct span lines = buf_span(&errors);

    for (; lines.len > 0; span_split(&lines, 1)) {
        struct span line = span_split_at(&lines, '\n');

        log_error("start_failed", NULL, "%.*s", (int)line.len, line.data);
    }
    buf_clear(&errors);
    return started;
}

enum exit_status service_run(struct config *config)
{
    uv_loop_t *loop = uv_default_loop();

    prepare_process(loop);
    log_use_json(config->log_json);
    bool started = start(config);
    config_release(config);

    log_open();
    if (started)
        log_info("ready", NULL, "process %ld", (long)getpid());
    else
        stop();
    uv_run(loop, UV_RUN_DEFAULT);
    log_close();
    uv_run(loop, UV_RUN_DEFAULT);
    parties_forget();
    return started ? EXIT_DONE : EXIT_FAILED;
}
