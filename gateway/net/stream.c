#include "gateway/net/stream.h"

#include <stdlib.h>
#include <unistd.h>

#include "gateway/net/dial.h"
#include "gateway/net/lingering_close.h"
#include "gateway/net/timer.h"
#include "gateway/net/tls.h"
#include "gateway/net/transport.h"
#include "gateway/net/watch.h"
#include "protocols/base/buf.h"

enum { HANDSHAKE_PATIENCE_MS = 20000, FLUSH_PATIENCE_MS = 3000, HANG_UP_PATIENCE_MS = 5000 };

/* What is read in one turn bounds how long one peer can keep the others waiting. */
enum { ACCEPTED_READ_LIMIT = 4 * 1024, DIALLED_READ_LIMIT = 16 * 1024 };

/* Not 0, which would let one busy peer keep the loop in its timers. */
enum { NEXT_TURN_MS = 1 };

enum state {
    DIALLING,
    HANDSHAKING,
    OPEN,
    OVERRUN,  /* a write found no room; `ended` is on its way */
    ENDED,    /* the owner has been told, and has yet to close */
    FLUSHING, /* the owner has closed, and the queue is not empty */
};

struct stream {
    const struct stream_events *events;
    void *owner;
    enum state state;
    struct dial *dial;
    struct turn *turn; /* until the peer has spoken */
    struct watch *watch;
    struct timer *timer;
    struct transport transport;
    struct buf queue;
    size_t read_limit;
    bool paused, minds_hang_up, hung_up;
    bool unwritable; /* a write failed; what the peer sent before that is still to be read */
};

static void end_dial(struct stream *stream)
{
    turn_free(stream->turn);
    dial_cancel(stream->dial);
    stream->turn = NULL;
    stream->dial = NULL;
}

static void destroy(struct stream *stream)
{
    if (stream->watch) {
        if (stream->state != ENDED && !stream->unwritable)
            transport_finish(&stream->transport);
        lingering_close(watch_release(stream->watch));
    }
    end_dial(stream);
    timer_free(stream->timer);
    transport_free(&stream->transport);
    buf_clear(&stream->queue);
    free(stream);
}

/* The stream may be gone when this returns, as after any event. */
static void end(struct stream *stream, enum stream_end why, const char *detail)
{
    stream->state = ENDED;
    end_dial(stream);
    buf_clear(&stream->queue);
    timer_stop(stream->timer);
    if (stream->watch)
        watch_for(stream->watch, 0);
    stream->events->ended(stream->owner, why, detail);
}

static void update_watch(struct stream *stream)
{
    unsigned events = buf_len(&stream->queue) > 0 ? WATCH_WRITE : 0;

    if (stream->state == OPEN && !stream->paused)
        events |= WATCH_READ;
    else if (stream->state == OPEN && stream->minds_hang_up && !stream->hung_up)
        events |= WATCH_HANG_UP;
    watch_for(stream->watch, events);
}

/* Arranges for what the socket will not announce. */
static void update_timer(struct stream *stream)
{
    if (!stream->paused && transport_has_pending(&stream->transport))
        timer_start(stream->timer, NEXT_TURN_MS);
    else if (stream->paused && stream->hung_up)
        timer_start(stream->timer, HANG_UP_PATIENCE_MS);
    else
        timer_stop(stream->timer);
}

/* Returns what is left to send. */
static struct span send_some(struct stream *stream, struct span bytes)
{
    if (transport_write(&stream->transport, &bytes) >= TRANSPORT_CLOSED)
        stream->unwritable = true;
    return stream->unwritable ? span_of(NULL, 0) : bytes;
}

static void flush(struct stream *stream)
{
    struct span queued = buf_span(&stream->queue);

    buf_consume(&stream->queue, queued.len - send_some(stream, queued).len);
    update_watch(stream);
    if (buf_len(&stream->queue) > 0)
        return;
    if (stream->state == FLUSHING)
        destroy(stream);
    else if (stream->events->drained)
        stream->events->drained(stream->owner);
}

static void receive(struct stream *stream)
{
    static uint8_t bytes[STREAM_READ_MAX];
    enum transport_result result;
    size_t total = 0, len;

    do {
        result =
            transport_read(&stream->transport, bytes + total, stream->read_limit - total, &len);
        total += result == TRANSPORT_DONE ? len : 0;
    } while (result == TRANSPORT_DONE && total < stream->read_limit &&
             transport_has_pending(&stream->transport));

    update_watch(stream);
    if (total > 0) {
        if (stream->turn)
            end_dial(stream);
        if (result >= TRANSPORT_CLOSED ||
            (result == TRANSPORT_DONE && transport_has_pending(&stream->transport)))
            timer_start(stream->timer, NEXT_TURN_MS);
        stream->events->data(stream->owner, span_of(bytes, total));
    } else if (result == TRANSPORT_CLOSED) {
        end(stream, STREAM_HUNG_UP, "closed by the peer");
    } else if (result == TRANSPORT_FAILED) {
        end(stream, STREAM_BROKEN, stream->transport.error);
    }
}

static void shake_hands(struct stream *stream)
{
    switch (transport_handshake(&stream->transport)) {
    case TRANSPORT_DONE:
        stream->state = OPEN;
        update_watch(stream);
        update_timer(stream);
        if (stream->events->ready)
            stream->events->ready(stream->owner);
        break;
    case TRANSPORT_WANT_READ:
        watch_for(stream->watch, WATCH_READ);
        break;
    case TRANSPORT_WANT_WRITE:
        watch_for(stream->watch, WATCH_WRITE);
        break;
    case TRANSPORT_CLOSED:
        end(stream, STREAM_HUNG_UP, "closed during the TLS handshake");
        break;
    case TRANSPORT_FAILED:
        end(stream, STREAM_UNTRUSTED, stream->transport.error);
    }
}

/* Each step may lead to an event that closes the stream, so a turn takes only one. */
static void on_ready(void *owner, unsigned events)
{
    struct stream *stream = owner;

    if (stream->state == HANDSHAKING) {
        if (events & WATCH_HANG_UP || watch_may_compute())
            shake_hands(stream);
    } else if (events & WATCH_WRITE && buf_len(&stream->queue) > 0) {
        flush(stream);
    } else if (!stream->paused) {
        receive(stream);
    } else {
        stream->hung_up = stream->minds_hang_up && events & WATCH_HANG_UP;
        update_watch(stream);
        update_timer(stream);
    }
}

static void on_timer(void *owner)
{
    struct stream *stream = owner;

    if (stream->state == FLUSHING)
        destroy(stream);
    else if (stream->state == OVERRUN)
        end(stream, STREAM_BROKEN, "the peer does not read, or memory ran out");
    else if (stream->state == HANDSHAKING && stream->transport.tls)
        end(stream, STREAM_UNTRUSTED, "the TLS handshake timed out");
    else if (stream->state == HANDSHAKING)
        shake_hands(stream);
    else if (!stream->paused)
        receive(stream);
    else
        end(stream, STREAM_HUNG_UP, "closed by the peer");
}

static bool attach(struct stream *stream, int fd)
{
    stream->watch = watch_new(fd, on_ready, stream);
    if (!stream->watch || !transport_attach(&stream->transport, fd))
        return false;
    stream->state = HANDSHAKING;
    timer_start(stream->timer, stream->transport.tls ? HANDSHAKE_PATIENCE_MS : 0);
    return true;
}

static void on_dial_failed(void *owner, enum stream_end why, const char *detail)
{
    struct stream *stream = owner;

    stream->dial = NULL;
    end(stream, why, detail);
}

static void on_connected(void *owner, int fd)
{
    struct stream *stream = owner;

    stream->dial = NULL;
    if (attach(stream, fd))
        shake_hands(stream);
    else
        end(stream, STREAM_EXHAUSTED, "out of memory");
}

static struct stream *new_stream(SSL_CTX *tls, const char *peer_name,
                                 const struct stream_events *events, void *owner)
{
    struct stream *stream = calloc(1, sizeof *stream);

    if (!stream)
        return NULL;
    stream_hand_over(stream, events, owner);
    stream->queue = buf_with_cap(STREAM_QUEUE_MAX);
    stream->read_limit = peer_name ? DIALLED_READ_LIMIT : ACCEPTED_READ_LIMIT;
    stream->timer = timer_new(on_timer, stream);
    if (stream->timer && (!tls || transport_use_tls(&stream->transport, tls, peer_name)))
        return stream;
    destroy(stream);
    return NULL;
}

static struct stream *dial(const struct endpoint *endpoint, SSL_CTX *tls, bool in_turn,
                           const struct stream_events *events, void *owner)
{
    static const struct dial_events DIAL_EVENTS = {on_connected, on_dial_failed};
    struct stream *stream = new_stream(tls, endpoint->host, events, owner);

    if (!stream)
        return NULL;
    stream->turn = in_turn ? turn_new() : NULL;
    if (stream->turn || !in_turn)
        stream->dial = dial_in_turn(endpoint, stream->turn, &DIAL_EVENTS, stream);
    if (stream->dial)
        return stream;
    destroy(stream);
    return NULL;
}

struct stream *stream_dial(const struct endpoint *endpoint, SSL_CTX *tls,
                           const struct stream_events *events, void *owner)
{
    return dial(endpoint, tls, false, events, owner);
}

struct stream *stream_dial_in_turn(const struct endpoint *endpoint, SSL_CTX *tls,
                                   const struct stream_events *events, void *owner)
{
    return dial(endpoint, tls, true, events, owner);
}

struct stream *stream_accept(int fd, SSL_CTX *tls, const struct stream_events *events, void *owner)
{
    struct stream *stream = new_stream(tls, NULL, events, owner);

    if (!stream) {
        close(fd);
        return NULL;
    }
    if (!attach(stream, fd)) {
        destroy(stream);
        return NULL;
    }
    if (tls)
        watch_for(stream->watch, WATCH_READ);
    return stream;
}

void stream_hand_over(struct stream *stream, const struct stream_events *events, void *owner)
{
    stream->events = events;
    stream->owner = owner;
}

void stream_write(struct stream *stream, struct span bytes)
{
    if (stream->state > OPEN || stream->unwritable || bytes.len == 0)
        return;
    if (stream->state == OPEN && buf_len(&stream->queue) == 0)
        bytes = send_some(stream, bytes);

    if (!buf_append(&stream->queue, bytes)) {
        stream->state = OVERRUN;
        timer_start(stream->timer, 0);
        if (stream->watch)
            watch_for(stream->watch, 0);
        end_dial(stream);
    } else if (stream->state == OPEN) {
        update_watch(stream);
    }
}

size_t stream_backlog(const struct stream *stream)
{
    return buf_len(&stream->queue);
}

void stream_pause(struct stream *stream, bool paused)
{
    if (stream->paused == paused)
        return;
    stream->paused = paused;
    if (stream->state == OPEN) {
        update_watch(stream);
        update_timer(stream);
    }
}

void stream_limit_reads(struct stream *stream, size_t most)
{
    stream->read_limit = MIN_OF(most, (size_t)STREAM_READ_MAX);
}

void stream_mind_hang_up(struct stream *stream)
{
    stream->minds_hang_up = true;
}

bool stream_peer_name(const struct stream *stream, char *name, size_t size)
{
    return stream->transport.tls && tls_peer_name(stream->transport.tls, name, size);
}

struct issuers stream_peer_issuers(const struct stream *stream)
{
    return stream->transport.tls ? tls_peer_issuers(stream->transport.tls) : (struct issuers){0};
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    if (stream->state != OPEN || buf_len(&stream->queue) == 0) {
        destroy(stream);
        return;
    }
    stream->state = FLUSHING;
    update_watch(stream);
    timer_start(stream->timer, FLUSH_PATIENCE_MS);
}
