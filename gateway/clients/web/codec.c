#include "gateway/clients/web/codec.h"

#include <libwebsockets.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/clients/web/request.h"
#include "gateway/net/stream.h"
#include "gateway/net/timer.h"

enum {
    CODECS_MAX = 16 * 1024, /* or the library would size its tables by the limit on open files */
    FRAME_MAX = CODEC_MESSAGE_MAX,
    TEXTS_MAX = 4 * CODEC_MESSAGE_MAX,
    RECEIVE_SIZE = 512,
};

/* In the queue of texts, this stands before each. */
struct text_head {
    uint64_t place; /* in the stream of binary messages */
    size_t len;
};

struct codec {
    const struct codec_events *events;
    void *owner;
    struct lws *wsi;     /* NULL once the library has closed its end of the pair */
    struct stream *pair; /* our end */
    struct buf message, binary, texts;
    uint64_t binary_sent;
    bool finishing;
};

static struct {
    struct lws_context *context;
    struct lws_vhost *vhost;
    struct timer *end;
    unsigned codecs;
    bool stopping;
} library;

/* NULL for a socket whose codec has been freed. */
static struct codec *codec_of(struct lws *wsi)
{
    return lws_get_opaque_user_data(wsi);
}

/* Had the callback returned -1, version 4.1 on libuv would hang up without the closing frame. */
static void send_close(struct lws *wsi)
{
    lws_close_reason(wsi, LWS_CLOSE_STATUS_NORMAL, NULL, 0);
    lws_set_timeout(wsi, PENDING_TIMEOUT_CLOSE_SEND, LWS_TO_KILL_SYNC);
}

/* These two return false to close the WebSocket. */
static bool receive(struct codec *codec, struct span piece)
{
    struct lws *wsi = codec->wsi;

    if (lws_remaining_packet_payload(wsi) > CODEC_MESSAGE_MAX ||
        !buf_append(&codec->message, piece)) {
        lws_close_reason(wsi, LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE, NULL, 0);
        codec->events->failed(codec->owner, "the message is too large");
        return false;
    }
    if (!lws_is_final_fragment(wsi))
        return true;
    struct buf message = codec->message;

    codec->message = buf_with_cap(CODEC_MESSAGE_MAX);
    codec->events->message(codec->owner, lws_frame_is_binary(wsi) ? MESSAGE_BINARY : MESSAGE_TEXT,
                           buf_span(&message));
    buf_clear(&message);
    return true;
}

/* Moves the next message to `frame`. */
static enum lws_write_protocol take_frame(struct codec *codec, struct buf *frame)
{
    struct span texts = buf_span(&codec->texts), binary = buf_span(&codec->binary), head;
    struct text_head text = {.place = UINT64_MAX};

    if (span_take(&texts, sizeof text, &head))
        memcpy(&text, head.data, sizeof text);
    if (text.place == codec->binary_sent) {
        buf_append(frame, span_split(&texts, text.len));
        buf_consume(&codec->texts, sizeof text + text.len);
        return LWS_WRITE_TEXT;
    }
    buf_append(frame,
               span_split(&binary, MIN_OF(text.place - codec->binary_sent, buf_room(frame))));
    buf_consume(&codec->binary, buf_len(frame));
    codec->binary_sent += buf_len(frame);
    return LWS_WRITE_BINARY;
}

static bool send_frame(struct codec *codec)
{
    uint8_t storage[LWS_PRE + FRAME_MAX];
    struct buf frame = buf_over(storage + LWS_PRE, FRAME_MAX);

    if (codec_backlog(codec) == 0) {
        if (codec->finishing)
            send_close(codec->wsi);
        return true;
    }
    enum lws_write_protocol kind = take_frame(codec, &frame);
    if (lws_write(codec->wsi, storage + LWS_PRE, buf_len(&frame), kind) < 0)
        return false;
    if (codec_backlog(codec) > 0 || codec->finishing)
        lws_callback_on_writable(codec->wsi);
    else
        codec->events->sent(codec->owner);
    return true;
}

static int on_library(struct lws *wsi, enum lws_callback_reasons reason, void *user UNUSED,
                      void *in, size_t len)
{
    struct codec *codec = wsi ? codec_of(wsi) : NULL;

    switch (reason) {
    case LWS_CALLBACK_HTTP: /* the handshake was none */
        return -1;
    case LWS_CALLBACK_ESTABLISHED:
        if (codec)
            codec->events->opened(codec->owner);
        return codec_of(wsi) ? 0 : -1;
    case LWS_CALLBACK_RECEIVE:
        return codec && receive(codec, span_of(in, len)) ? 0 : -1;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return codec && send_frame(codec) ? 0 : -1;
    case LWS_CALLBACK_WSI_DESTROY:
        if (codec)
            codec->wsi = NULL;
        return 0;
    default:
        return 0;
    }
}

static void destroy_context(void)
{
    if (library.context)
        lws_context_destroy(library.context);
}

/* The first call closes the library's handles. The second frees them, once the loop has run dry. */
static void end_library(void *owner UNUSED)
{
    destroy_context();
    atexit(destroy_context);
    timer_free(library.end);
    library.end = NULL;
    library.stopping = false;
}

static void end_library_if_unused(void)
{
    if (library.stopping && library.codecs == 0)
        timer_start(library.end, 0);
}

static void do_nothing(lws_sorted_usec_list_t *task UNUSED)
{
}

/*
 * The library wakes every 30 seconds to look after certificates and a parent process, and has
 * neither here. That task cannot be switched off, but a task of ours leads to the list that holds
 * it.
 */
static void cancel_housekeeping(void)
{
    lws_sorted_usec_list_t marker = {.cb = NULL};

    lws_sul_schedule(library.context, 0, &marker, do_nothing, LWS_US_PER_SEC);
    while (marker.list.next)
        lws_sul_cancel(CONTAINER_OF(marker.list.next, lws_sorted_usec_list_t, list));
    lws_sul_cancel(&marker);
}

bool codecs_start(struct buf *errors)
{
    static const struct lws_protocols PROTOCOLS[] = {
        {.name = "terminal",
         .callback = on_library,
         .rx_buffer_size = RECEIVE_SIZE,
         .tx_packet_size = LWS_PRE + FRAME_MAX},
        {.name = NULL},
    };
    /* No pings: TCP keepalive finds a client that has vanished, and wakes nobody. */
    static const lws_retry_bo_t NO_PINGS = {.secs_since_valid_ping = 0};
    void *loop = uv_default_loop();
    const struct lws_context_creation_info settings = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .foreign_loops = &loop,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = PROTOCOLS,
        .retry_and_idle_policy = &NO_PINGS,
        .fd_limit_per_thread = CODECS_MAX,
        .max_http_header_data = REQUEST_HEAD_MAX,
        .pcontext = &library.context,
        .gid = -1,
        .uid = -1,
    };

    if (library.vhost)
        return true;
    lws_set_log_level(0, NULL);
    library.end = library.end ? library.end : timer_new(end_library, NULL);
    if (library.end && !library.context)
        library.context = lws_create_context(&settings);
    library.vhost = library.context ? lws_create_vhost(library.context, &settings) : NULL;
    if (library.vhost)
        cancel_housekeeping();
    else
        buf_append_text(errors, "cannot start libwebsockets; is its libuv plug-in installed? "
                                "Debian calls it libwebsockets-evlib-uv\n");
    return library.vhost != NULL;
}

void codecs_stop(void)
{
    library.stopping = library.end != NULL;
    end_library_if_unused();
}

static void on_pair_data(void *owner, struct span bytes)
{
    struct codec *codec = owner;

    codec->events->output(codec->owner, bytes);
}

static void on_pair_drained(void *owner)
{
    struct codec *codec = owner;

    codec->events->hungry(codec->owner);
}

static void on_pair_ended(void *owner, enum stream_end end UNUSED, const char *detail UNUSED)
{
    struct codec *codec = owner;

    codec->events->closed(codec->owner);
}

/* The kernel doubles what it is asked for, and that bounds what is under way in each direction. */
static bool open_pair(int ends[static 2])
{
    const int size = CODEC_FEED_MAX / 2;

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    for (size_t i = 0; i < 2; i++)
        setsockopt(ends[i], SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
    return true;
}

struct codec *codec_new(const struct codec_events *events, void *owner)
{
    static const struct stream_events EVENTS = {on_pair_drained, on_pair_data, on_pair_drained,
                                                on_pair_ended};
    struct codec *codec = malloc(sizeof *codec);
    int ends[2];

    if (!codec || !open_pair(ends)) {
        free(codec);
        return NULL;
    }
    *codec = (struct codec){
        .events = events,
        .owner = owner,
        .pair = stream_accept(ends[0], NULL, &EVENTS, codec),
        .wsi = lws_adopt_socket_vhost(library.vhost, ends[1]),
        .message = buf_with_cap(CODEC_MESSAGE_MAX),
        .binary = buf_with_cap(STREAM_QUEUE_MAX / 2),
        .texts = buf_with_cap(TEXTS_MAX),
    };
    library.codecs++;
    if (codec->pair)
        stream_limit_reads(codec->pair, FRAME_MAX);
    if (codec->wsi)
        lws_set_opaque_user_data(codec->wsi, codec);
    if (codec->pair && codec->wsi)
        return codec;
    codec_free(codec);
    return NULL;
}

/* The library finds the pair closed, and closes its end by itself. */
void codec_free(struct codec *codec)
{
    if (!codec)
        return;
    if (codec->wsi)
        lws_set_opaque_user_data(codec->wsi, NULL);
    stream_close(codec->pair);
    buf_clear(&codec->message);
    buf_clear(&codec->binary);
    buf_clear(&codec->texts);
    free(codec);
    library.codecs--;
    end_library_if_unused();
}

void codec_feed(struct codec *codec, struct span bytes)
{
    stream_write(codec->pair, bytes);
}

bool codec_hungry(const struct codec *codec)
{
    return stream_backlog(codec->pair) == 0;
}

static void want_to_send(struct codec *codec)
{
    if (codec->wsi)
        lws_callback_on_writable(codec->wsi);
}

bool codec_send(struct codec *codec, enum message_kind kind, struct span bytes)
{
    const struct text_head head = {codec->binary_sent + buf_len(&codec->binary), bytes.len};

    want_to_send(codec);
    if (kind == MESSAGE_BINARY)
        return buf_append(&codec->binary, bytes);
    return buf_reserve(&codec->texts, sizeof head + bytes.len) &&
           buf_append(&codec->texts, span_of(&head, sizeof head)) &&
           buf_append(&codec->texts, bytes);
}

size_t codec_backlog(const struct codec *codec)
{
    return buf_len(&codec->binary) + buf_len(&codec->texts);
}

void codec_finish(struct codec *codec)
{
    codec->finishing = true;
    want_to_send(codec);
}
