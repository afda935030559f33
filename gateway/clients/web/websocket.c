#include "gateway/clients/web/websocket.h"

#include <stdlib.h>

#include "gateway/net/timer.h"
#include "protocols/base/utf8.h"

enum {
    BUSY_BACKLOG = 4096, /* less may wait for the loop's next turn, and counts as keeping up */
    FINISH_PATIENCE_MS = 3000,
    NOTE_MAX = 4096,
};

struct websocket {
    const struct websocket_events *events; /* NULL once it has no owner */
    void *owner;
    struct stream *stream;
    struct codec *codec;
    struct timer *deadline;
    bool paused, finishing;
};

void websocket_free(struct websocket *socket)
{
    if (!socket)
        return;
    codec_free(socket->codec);
    stream_close(socket->stream);
    timer_free(socket->deadline);
    free(socket);
}

void websocket_hand_over(struct websocket *socket, const struct websocket_events *events,
                         void *owner)
{
    socket->events = events;
    socket->owner = owner;
}

static void lose_owner(struct websocket *socket, const char *fault)
{
    const struct websocket_events *events = socket->events;

    socket->events = NULL;
    socket->finishing = true;
    if (events)
        events->closed(socket->owner, fault);
}

static void on_closed(void *owner)
{
    lose_owner(owner, NULL);
    websocket_free(owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    lose_owner(owner, end == STREAM_HUNG_UP ? NULL : detail);
    websocket_free(owner);
}

static void on_failed(void *owner, const char *why)
{
    struct websocket *socket = owner;

    lose_owner(socket, why);
    timer_start(socket->deadline, FINISH_PATIENCE_MS);
}

/* Reads from the client only while the owner and the codec both have room. */
static void regulate(void *owner)
{
    struct websocket *socket = owner;

    stream_pause(socket->stream, socket->paused || !codec_hungry(socket->codec));
}

static void on_data(void *owner, struct span bytes)
{
    struct websocket *socket = owner;

    codec_feed(socket->codec, bytes);
    regulate(socket);
}

static void on_output(void *owner, struct span bytes)
{
    struct websocket *socket = owner;

    stream_write(socket->stream, bytes);
}

static void on_opened(void *owner)
{
    struct websocket *socket = owner;

    if (!socket->finishing && socket->events->opened)
        socket->events->opened(socket->owner);
}

static void on_message(void *owner, enum message_kind kind, struct span bytes)
{
    struct websocket *socket = owner;

    if (!socket->finishing && socket->events->message)
        socket->events->message(socket->owner, kind, bytes);
}

static void on_sent(void *owner)
{
    struct websocket *socket = owner;

    if (!socket->finishing && socket->events->writable && !websocket_busy(socket))
        socket->events->writable(socket->owner);
}

struct websocket *websocket_accept(struct stream *stream, struct span received,
                                   const struct websocket_events *events, void *owner)
{
    static const struct stream_events STREAM = {
        .data = on_data, .drained = on_sent, .ended = on_ended};
    static const struct codec_events CODEC = {.output = on_output,
                                              .hungry = regulate,
                                              .opened = on_opened,
                                              .message = on_message,
                                              .sent = on_sent,
                                              .failed = on_failed,
                                              .closed = on_closed};
    struct websocket *socket = malloc(sizeof *socket);

    if (!socket)
        return NULL;
    *socket = (struct websocket){.events = events,
                                 .owner = owner,
                                 .codec = codec_new(&CODEC, socket),
                                 .deadline = timer_new(on_closed, socket)};
    if (!socket->codec || !socket->deadline) {
        websocket_free(socket);
        return NULL;
    }
    socket->stream = stream;
    stream_hand_over(stream, &STREAM, socket);
    stream_limit_reads(stream, CODEC_FEED_MAX);
    stream_mind_hang_up(stream);
    on_data(socket, received);
    return socket;
}

void websocket_send(struct websocket *socket, enum message_kind kind, struct span bytes)
{
    if (!codec_send(socket->codec, kind, bytes))
        timer_start(socket->deadline, 0);
}

void websocket_note(struct websocket *socket, const char *word, struct span text)
{
    uint8_t storage[NOTE_MAX];
    struct buf note = buf_over(storage, sizeof storage);
    uint32_t code;

    buf_printf(&note, "%s ", word);
    while (utf8_take(&text, &code) && utf8_append(&note, code))
        continue;
    websocket_send(socket, MESSAGE_TEXT, buf_span(&note));
}

bool websocket_busy(const struct websocket *socket)
{
    return stream_backlog(socket->stream) > 0 || codec_backlog(socket->codec) >= BUSY_BACKLOG;
}

void websocket_pause(struct websocket *socket, bool paused)
{
    socket->paused = paused;
    regulate(socket);
}

void websocket_finish(struct websocket *socket)
{
    socket->finishing = true;
    codec_finish(socket->codec);
    timer_start(socket->deadline, FINISH_PATIENCE_MS);
    websocket_pause(socket, false);
}

void websocket_release(struct websocket *socket)
{
    socket->events = NULL;
    websocket_finish(socket);
}
