#include "gateway/service/control.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/log.h"
#include "gateway/log/trace.h"
#include "gateway/net/acceptor.h"
#include "gateway/net/stream.h"
#include "gateway/service/control_socket.h"
#include "gateway/service/operator.h"
#include "gateway/service/reload.h"

enum { CALLERS_MAX = 32, ANSWER_MAX = 64 * 1024 * 1024, PIECE = STREAM_QUEUE_MAX / 2 };

struct caller {
    struct list link;
    struct stream *stream;
    char request[CONTROL_REQUEST_MAX];
    size_t request_len;
    bool asked;
    struct buf answer; /* what the stream has yet to be given */
    struct reload_waiter reload;
    struct tracer tracer;
    unsigned long lines_missed;
};

static struct acceptor *acceptor;
static struct sockaddr_un address;
static struct list callers = LIST_EMPTY_AT(callers);
static unsigned caller_count;

static void hang_up(struct caller *caller)
{
    list_remove(&caller->link);
    list_remove(&caller->reload.link);
    list_remove(&caller->tracer.link);
    caller_count--;
    stream_close(caller->stream);
    buf_clear(&caller->answer);
    free(caller);
}

static void send_more(struct caller *caller)
{
    while (buf_len(&caller->answer) > 0 && stream_backlog(caller->stream) == 0) {
        struct span rest = buf_span(&caller->answer);

        stream_write(caller->stream, span_split(&rest, PIECE));
        buf_consume(&caller->answer, PIECE);
    }
    if (stream_backlog(caller->stream) == 0)
        hang_up(caller);
}

static void send_verdict(struct caller *caller, bool done)
{
    const uint8_t verdict = done ? CONTROL_DONE : CONTROL_FAILED;

    stream_write(caller->stream, span_of(&verdict, 1));
}

static void finish(struct caller *caller, bool done)
{
    send_verdict(caller, done);
    send_more(caller);
}

static void on_reloaded(struct reload_waiter *waiter, struct span errors)
{
    struct caller *caller = CONTAINER_OF(waiter, struct caller, reload);

    buf_append(&caller->answer, errors.len > 0 ? errors : span_of_text("Reloaded.\n"));
    if (errors.len == 0)
        buf_append(&caller->answer, waiter->warnings);
    finish(caller, errors.len == 0);
}

/* A reader that falls behind misses lines, and is told how many. */
static void on_trace_line(struct tracer *tracer, struct span line)
{
    struct caller *caller = CONTAINER_OF(tracer, struct caller, tracer);
    char note[64];

    if (stream_backlog(caller->stream) > PIECE) {
        caller->lines_missed++;
        return;
    }
    if (caller->lines_missed > 0) {
        snprintf(note, sizeof note, "(%lu lines missed)\n", caller->lines_missed);
        stream_write(caller->stream, span_of_text(note));
    }
    caller->lines_missed = 0;
    stream_write(caller->stream, line);
}

static void on_trace_ended(struct tracer *tracer)
{
    hang_up(CONTAINER_OF(tracer, struct caller, tracer));
}

static void start_trace(struct caller *caller, const char *name)
{
    struct host *host = operator_find_host(name, &caller->answer);

    if (!host) {
        finish(caller, false);
        return;
    }
    send_verdict(caller, true);
    list_append(&host->trace.tracers, &caller->tracer.link);
    log_info("tracing", &(struct log_subject){.host = host->config->name}, "for the operator");
}

static void obey(struct caller *caller, const char *verb, const char *argument)
{
    static const struct {
        const char *verb;
        bool (*run)(const char *argument, struct buf *answer);
    } ACTIONS[] = {{"status", operator_status},
                   {"kick", operator_kick},
                   {"block", operator_block},
                   {"unblock", operator_unblock},
                   {"wall", operator_wall}};

    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++) {
        if (strcmp(verb, ACTIONS[i].verb) == 0) {
            finish(caller, ACTIONS[i].run(argument, &caller->answer));
            return;
        }
    }
    if (strcmp(verb, "reload") == 0) {
        reload_request(&caller->reload);
    } else if (strcmp(verb, "trace") == 0) {
        start_trace(caller, argument);
    } else {
        buf_append_text(&caller->answer, "the running gateway does not know this command\n");
        finish(caller, false);
    }
}

static void on_data(void *owner, struct span bytes)
{
    struct caller *caller = owner;
    struct span part = span_split_at(&bytes, '\n');

    if (caller->asked)
        return;
    if (part.len >= sizeof caller->request - caller->request_len) {
        hang_up(caller);
        return;
    }
    memcpy(caller->request + caller->request_len, part.data, part.len);
    caller->request_len += part.len;
    if (bytes.len == 0)
        return;

    char *argument = caller->request + strcspn(caller->request, " ");
    if (*argument)
        *argument++ = '\0';
    caller->asked = true;
    obey(caller, caller->request, argument);
}

static void on_drained(void *owner)
{
    struct caller *caller = owner;

    if (list_is_empty(&caller->tracer.link))
        send_more(caller);
}

static void on_ended(void *owner, enum stream_end end UNUSED, const char *detail UNUSED)
{
    hang_up(owner);
}

static void on_accepted(void *owner UNUSED, int fd, const union address *peer UNUSED)
{
    static const struct stream_events EVENTS = {NULL, on_data, on_drained, on_ended};
    struct caller *caller = caller_count < CALLERS_MAX ? malloc(sizeof *caller) : NULL;

    if (!caller) {
        close(fd);
        return;
    }
    *caller = (struct caller){.answer = buf_with_cap(ANSWER_MAX),
                              .reload = {.done = on_reloaded},
                              .tracer = {.line = on_trace_line, .ended = on_trace_ended}};
    list_init(&caller->reload.link);
    list_init(&caller->tracer.link);
    list_append(&callers, &caller->link);
    caller_count++;
    caller->stream = stream_accept(fd, NULL, &EVENTS, caller);
    if (!caller->stream)
        hang_up(caller);
}

/* Linux gives the file the socket's own mode. */
static bool listen_privately(void)
{
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);

    unlink(address.sun_path);
    if (fd >= 0 && fchmod(fd, S_IRUSR | S_IWUSR) == 0 &&
        bind(fd, (struct sockaddr *)&address, sizeof address) == 0 && listen(fd, CALLERS_MAX) == 0)
        acceptor = acceptor_adopt(fd, on_accepted, NULL);
    else if (fd >= 0)
        close(fd);
    return acceptor != NULL;
}

bool control_open(const struct config *config)
{
    char inside[PATH_MAX];

    if (!config->path)
        return true;
    snprintf(inside, sizeof inside, "%s/", config->state_dir);
    bool located = file_make_parents(inside) &&
                   control_socket_locate(&address, config->state_dir, config->path);
    int other = located ? control_socket_connect(&address) : -1;

    if (other >= 0) {
        close(other);
        log_error("start_failed", NULL, "another gateway answers at %s%s", inside,
                  address.sun_path);
        return false;
    }
    if (!located || !listen_privately())
        log_warning("control_failed", NULL, "no operator commands: cannot make a socket in %s: %s",
                    config->state_dir, strerror(errno));
    return true;
}

void control_close(void)
{
    LIST_EACH (struct caller, caller, &callers, link)
        hang_up(caller);
    if (acceptor)
        unlink(address.sun_path);
    acceptor_close(acceptor);
    acceptor = NULL;
}
