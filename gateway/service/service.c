#include "gateway/service/service.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/clients/listener.h"
#include "gateway/hosts/batch/devices.h"
#include "gateway/login/client.h"
#include "gateway/service/control.h"
#include "gateway/service/metrics.h"
#include "gateway/service/reload.h"
#include "gateway/service/sandbox.h"
#include "gateway/session/host.h"

enum { STOP_PATIENCE_MS = 8000 };

/* libwebsockets distrusts a limit of a billion, as in some containers, and then takes 2560. */
enum { OPEN_FILES_MAX = 1024 * 1024 };

static const int SIGNALS[] = {SIGTERM, SIGINT, SIGHUP};

static struct {
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    uv_timer_t stop_deadline;
    bool stopping;
} service;

/* Some work hangs, such as a log that nobody reads. */
static void on_stop_deadline(uv_timer_t *timer UNUSED)
{
    _exit(EXIT_SUCCESS);
}

/* Until now, logouts were under way, and each has a deadline of its own. */
static void on_hosts_stopped(void)
{
    uv_timer_start(&service.stop_deadline, on_stop_deadline, STOP_PATIENCE_MS, 0);
}

/* The loop ends by itself once the last goodbye has been sent and the last file is closed. */
static void stop(void)
{
    service.stopping = true;
    control_close();
    reload_end();
    listeners_close();
    LIST_EACH (struct client, client, &clients, link)
        client_expel(client, false, "The gateway is shutting down.");
    hosts_stop();
    batch_devices_stop();
    hosts_when_stopped(on_hosts_stopped);
}

static void on_signal(uv_signal_t *handle UNUSED, int number)
{
    if (number == SIGHUP) {
        reload_request(NULL);
        return;
    }
    if (service.stopping)
        _exit(EXIT_SUCCESS);
    log_info("stopping", NULL, "on %s", number == SIGTERM ? "SIGTERM" : "SIGINT");
    stop();
}

static void prepare_process(uv_loop_t *loop)
{
    struct rlimit files;

    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = MIN_OF(files.rlim_max, (rlim_t)OPEN_FILES_MAX);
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

bool service_run(struct config *config)
{
    static const struct listener_ops LISTENER_OPS = {.append_metrics = metrics_append};

    log_use_json(config->log_json);
    sandbox_enter(config);
    uv_loop_t *loop = uv_default_loop();

    prepare_process(loop);
    listeners_init(&LISTENER_OPS);
    bool started = control_open(config) && reload_begin(config);
    config_release(config);

    log_open();
    if (started)
        log_info("ready", NULL, "process %ld", (long)getpid());
    else
        stop();
    uv_run(loop, UV_RUN_DEFAULT);
    log_close();
    address_records_forget();
    return started;
}
