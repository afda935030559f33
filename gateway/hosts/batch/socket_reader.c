/*
 * Hercules' `sockdev` card reader. It says nothing, and refuses a client by accepting it and
 * hanging up: cards that are sent then are lost without a sign. So a deck goes in five steps. Leave
 * the reader alone for a moment, connect, watch for a refusal, send and half-close, and wait for
 * Hercules to close, which it does when its guest has read the last card.
 */
#include <errno.h>
#include <linux/sockios.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "gateway/hosts/batch/internal.h"
#include "gateway/log/log.h"
#include "gateway/net/dial.h"
#include "gateway/net/timer.h"
#include "gateway/net/watch.h"
#include "protocols/base/utf8.h"

enum { REST_MS = 300, WATCH_MS = 100, REDIAL_MS = 1000, PHRASE_SIZE = 140 };

enum state { RESTING, IDLE, DIALLING, WATCHING, SENDING, BEING_READ };

struct reader {
    const struct device_setup *setup;
    struct batch_reader *queue;
    struct timer *timer;
    struct dial *dial;
    struct watch *watch;
    enum state state;
    struct span unsent;
    bool unreachable;
};

static const struct card_reader_config *config_of(const struct reader *reader)
{
    return reader->setup->host->batch->reader;
}

static bool punch(void *owner, struct span line, struct buf *cards,
                  char fault[static CARD_FAULT_SIZE])
{
    const struct codepage *charset = config_of(owner)->charset;
    size_t column = 1;

    for (uint32_t code; utf8_take(&line, &code); column++) {
        uint8_t byte = (uint8_t)code;

        if (unicode_is_control(code) ||
            (charset ? !codepage_encode(charset, code, &byte) : code >= 0x80)) {
            snprintf(fault, CARD_FAULT_SIZE, "column %zu: the reader has no U+%04X%s", column,
                     (unsigned)code,
                     charset || unicode_is_control(code)
                         ? ""
                         : "; it takes ASCII, unless the operator gives it a \"charset\"");
            return false;
        }
        buf_append_u8(cards, byte);
    }
    return true;
}

static void rest(struct reader *reader, uint64_t delay_ms)
{
    watch_close(reader->watch);
    reader->watch = NULL;
    reader->state = RESTING;
    timer_start(reader->timer, delay_ms);
}

static void end_deck(struct reader *reader, int error)
{
    char why[PHRASE_SIZE];

    snprintf(why, sizeof why, "the reader hung up before it had read the last card%s%s",
             error > 0 ? ": " : "", error > 0 ? strerror(error) : "");
    rest(reader, REST_MS);
    batch_reader_done(reader->queue, error == 0 ? DECK_SENT : DECK_UNKNOWN,
                      error == 0 ? NULL : why);
}

/* A close that crossed our cards looks like the right one, but leaves them unacknowledged. */
static int error_at_close(const struct reader *reader)
{
    int fd = watch_fd(reader->watch), error = 0, unacknowledged = 0;
    socklen_t size = sizeof error;

    if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) == 0 && error != 0)
        return error;
    ioctl(fd, SIOCOUTQ, &unacknowledged);
    /* Our own FIN counts as one. */
    return reader->state == SENDING || unacknowledged > 1 ? -1 : 0;
}

/* False if the connection has ended. */
static bool listen_for_end(struct reader *reader)
{
    uint8_t ignored[512];
    ssize_t got = recv(watch_fd(reader->watch), ignored, sizeof ignored, 0);

    if (got > 0 || (got < 0 && socket_would_block()))
        return true;
    if (reader->state == WATCHING) {
        batch_reader_stalled(reader->queue, "the reader is busy");
        rest(reader, REST_MS);
    } else {
        end_deck(reader, got < 0 ? errno : error_at_close(reader));
    }
    return false;
}

static void send_cards(struct reader *reader)
{
    int fd = watch_fd(reader->watch);
    ssize_t sent = send(fd, reader->unsent.data, reader->unsent.len, MSG_NOSIGNAL);

    if (sent < 0 && !socket_would_block()) {
        end_deck(reader, errno);
        return;
    }
    span_split(&reader->unsent, sent < 0 ? 0 : (size_t)sent);
    if (reader->unsent.len == 0) {
        shutdown(fd, SHUT_WR);
        reader->state = BEING_READ;
    }
    watch_for(reader->watch, reader->state == SENDING ? WATCH_READ | WATCH_WRITE : WATCH_READ);
}

static void on_ready(void *owner, unsigned events UNUSED)
{
    struct reader *reader = owner;

    if (listen_for_end(reader) && reader->state == SENDING)
        send_cards(reader);
}

static void start_deck(struct reader *reader)
{
    if (!listen_for_end(reader))
        return;
    batch_reader_stalled(reader->queue, NULL);
    if (!batch_reader_take(reader->queue, &reader->unsent)) {
        rest(reader, REST_MS);
        return;
    }
    reader->state = SENDING;
    send_cards(reader);
}

static void on_dial_failed(void *owner, enum stream_end end UNUSED, const char *detail)
{
    struct reader *reader = owner;

    if (!reader->unreachable)
        log_warning("reader_failed", &(struct log_subject){.host = reader->setup->place.host},
                    "cannot reach the reader: %s", detail);
    reader->unreachable = true;
    reader->dial = NULL;
    batch_reader_stalled(reader->queue, "the reader cannot be reached");
    rest(reader, REDIAL_MS);
}

static void on_connected(void *owner, int fd)
{
    struct reader *reader = owner;

    socket_tune(fd);
    reader->dial = NULL;
    reader->unreachable = false;
    reader->watch = watch_new(fd, on_ready, reader);
    if (!reader->watch) {
        rest(reader, REDIAL_MS);
        return;
    }
    reader->state = WATCHING;
    watch_for(reader->watch, WATCH_READ);
    timer_start(reader->timer, WATCH_MS);
}

static void dial_for_deck(void *owner)
{
    static const struct dial_events EVENTS = {on_connected, on_dial_failed};
    struct reader *reader = owner;

    if (reader->state != IDLE)
        return;
    if (!batch_reader_has_deck(reader->queue)) {
        batch_reader_stalled(reader->queue, NULL);
        return;
    }
    reader->state = DIALLING;
    reader->dial = dial_start(&config_of(reader)->address, &EVENTS, reader);
    if (!reader->dial)
        rest(reader, REDIAL_MS);
}

static void on_timer(void *owner)
{
    struct reader *reader = owner;

    if (reader->state == WATCHING) {
        start_deck(reader);
    } else {
        reader->state = IDLE;
        dial_for_deck(reader);
    }
}

/* A reset, and not a close, so that the host does not take half a deck for a whole one. */
static void close_reader(void *device)
{
    struct reader *reader = device;

    if (reader->state == SENDING)
        setsockopt(watch_fd(reader->watch), SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1},
                   sizeof(struct linger));
    watch_close(reader->watch);
    dial_cancel(reader->dial);
    timer_free(reader->timer);
    batch_reader_free(reader->queue);
    free(reader);
}

static void *open_reader(const struct device_setup *setup)
{
    static const struct batch_reader_ops OPS = {punch, dial_for_deck};
    struct reader *reader = malloc(sizeof *reader);

    if (!reader)
        return NULL;
    *reader = (struct reader){.setup = setup,
                              .state = IDLE,
                              .queue = batch_reader_new(&setup->place, &OPS, reader),
                              .timer = timer_new(on_timer, reader)};
    if (reader->queue && reader->timer)
        return reader;
    close_reader(reader);
    return NULL;
}

const struct device_kind socket_reader = {open_reader, close_reader};
