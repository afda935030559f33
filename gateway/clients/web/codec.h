/*
 * libwebsockets, as a codec for one WebSocket, from its handshake on.
 *
 * The library wants a socket, and gets one end of a pair. The client's own socket stays a
 * `struct stream`, so TLS, certificates that change, pausing and closing are as on other listeners.
 *
 * Events come only from the loop, and may free the codec.
 */
#pragma once

#include "protocols/base/buf.h"

enum {
    CODEC_MESSAGE_MAX = 16 * 1024, /* a larger message from the client closes the WebSocket */
    CODEC_FEED_MAX = 16 * 1024,
};

enum message_kind { MESSAGE_BINARY, MESSAGE_TEXT };

struct codec_events {
    /* Bytes for the client. */
    void (*output)(void *owner, struct span bytes);
    /* codec_hungry() has become true. */
    void (*hungry)(void *owner);
    void (*opened)(void *owner);
    void (*message)(void *owner, enum message_kind kind, struct span bytes);
    /* All that was sent has become output. */
    void (*sent)(void *owner);
    /* The codec has begun to close the WebSocket, for a reason that is for the log. */
    void (*failed)(void *owner, const char *why);
    /* No more output comes. */
    void (*closed)(void *owner);
};

/* Starts the library, unless it runs. False, with a line in `errors`. */
bool codecs_start(struct buf *errors);

/* Lets the library go once the last codec has. */
void codecs_stop(void);

/* NULL without memory or descriptors. */
struct codec *codec_new(const struct codec_events *events, void *owner);
void codec_free(struct codec *codec); /* takes NULL */

/* Bytes from the client, only while the codec is hungry. It holds at most three times the most. */
void codec_feed(struct codec *codec, struct span bytes);
bool codec_hungry(const struct codec *codec);

/*
 * Messages go out in order. The binary ones are one stream, cut anywhere. A text stays whole, and
 * has at most CODEC_MESSAGE_MAX bytes. False without room.
 */
bool codec_send(struct codec *codec, enum message_kind kind, struct span bytes);
size_t codec_backlog(const struct codec *codec);

/* Closes the WebSocket when all has been sent. */
void codec_finish(struct codec *codec);
