/*
 * libwebsockets, as a codec for one connection: it reads the head of a request, and speaks the
 * WebSocket protocol.
 *
 * The library wants a socket, and gets one end of a pair. The client's own socket stays a
 * `struct stream`, so TLS, certificates that change, pausing and parting are as on other listeners.
 *
 * Events come only from the loop, and may free the codec.
 */
#pragma once

#include "gateway/clients/web/request.h"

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
    /* To keep the codec is to accept a WebSocket. Any other request is the owner's to answer. */
    void (*request)(void *owner, const struct request *request);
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

/* Binary messages are one stream, cut anywhere. False without room. */
bool codec_send(struct codec *codec, struct span bytes);
size_t codec_backlog(const struct codec *codec);

/* A short text message. It goes before the binary ones that wait, and replaces a waiting one. */
void codec_note(struct codec *codec, const char *format, ...) PRINTF_LIKE(2, 3);

/* Closes the WebSocket when all has been sent. */
void codec_finish(struct codec *codec);
