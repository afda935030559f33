/*
 * A WebSocket on a client's stream. Events come only from the loop, and may call anything here.
 * It frees itself after `closed`.
 */
#pragma once

#include "gateway/clients/web/codec.h"
#include "gateway/net/stream.h"

/* All but `closed` are optional. */
struct websocket_events {
    void (*opened)(void *owner);
    void (*message)(void *owner, enum message_kind kind, struct span bytes);
    /* All has been sent. */
    void (*writable)(void *owner);
    /* `fault` is for the log, and NULL if the client has just hung up. */
    void (*closed)(void *owner, const char *fault);
};

/*
 * Takes over `stream`, of which `received` has been read: the handshake's request, and perhaps
 * more. NULL, with the stream left to the caller, without memory or descriptors.
 */
struct websocket *websocket_accept(struct stream *stream, struct span received,
                                   const struct websocket_events *events, void *owner);

void websocket_hand_over(struct websocket *socket, const struct websocket_events *events,
                         void *owner);

/* As codec_send(). Without room, `closed` follows. */
void websocket_send(struct websocket *socket, enum message_kind kind, struct span bytes);

/* A text message of a word, a blank and `text`, which is cut to fit and made valid UTF-8. */
void websocket_note(struct websocket *socket, const char *word, struct span text);

/* Whether much is waiting to be sent. If so, `writable` will come. */
bool websocket_busy(const struct websocket *socket);

/* A few messages that have been read may still come. */
void websocket_pause(struct websocket *socket, bool paused);

/* Sends what waits, and closes. Of the events only `closed` comes, within a few seconds. */
void websocket_finish(struct websocket *socket);

/* The same without any event: the owner forgets the socket. */
void websocket_release(struct websocket *socket);

/* Hangs up at once, without any event. Takes NULL. */
void websocket_free(struct websocket *socket);
