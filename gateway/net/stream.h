/*
 * A connection: TCP or TLS, dialled or accepted, or a serial port. SIGPIPE must be ignored.
 *
 * Events come only from the loop, never from inside a call made here, and an event may call
 * anything here. The owner calls stream_close() exactly once, also after `ended`, and gets no
 * event after that.
 */
#pragma once

#include <openssl/types.h>

#include "gateway/net/address.h"
#include "gateway/net/certificate.h"
#include "protocols/base/span.h"

enum {
    STREAM_READ_MAX = 64 * 1024,   /* the most that one `data` event carries */
    STREAM_QUEUE_MAX = 256 * 1024, /* writing more than this ahead of the peer ends the stream */
    STREAM_DETAIL_SIZE = 384,      /* holds any `detail` */
};

enum stream_end {
    STREAM_UNRESOLVED,  /* the name has no address */
    STREAM_UNREACHABLE, /* refused, or no answer to the dial */
    STREAM_UNTRUSTED,   /* the TLS handshake failed */
    STREAM_HUNG_UP,     /* the peer closed */
    STREAM_BROKEN,      /* reset, timed out or overrun */
    STREAM_EXHAUSTED,   /* the gateway has run out of memory or descriptors */
};

struct stream_events {
    /* Connected, and past the TLS handshake if there is one. Optional. */
    void (*ready)(void *owner);
    void (*data)(void *owner, struct span bytes);
    /* stream_backlog() has come back to 0. Optional. */
    void (*drained)(void *owner);
    /* `detail` is for the log, and lasts for the call. */
    void (*ended)(void *owner, enum stream_end end, const char *detail);
};

/*
 * Tries each of the endpoint's addresses in turn. With `tls`, the peer's certificate must be
 * one that the context trusts. NULL without memory.
 */
struct stream *stream_dial(const struct endpoint *endpoint, SSL_CTX *tls,
                           const struct stream_events *events, void *owner);

/*
 * The same, for a host that speaks first and may overlook one of two calls that come at once, as
 * Hercules does. It waits until each earlier such call has been answered, ended, or had 100 ms.
 */
struct stream *stream_dial_in_turn(const struct endpoint *endpoint, SSL_CTX *tls,
                                   const struct stream_events *events, void *owner);

/* Takes over an accepted socket or an open serial port, and closes it on failure. */
struct stream *stream_accept(int fd, SSL_CTX *tls, const struct stream_events *events, void *owner);

void stream_hand_over(struct stream *stream, const struct stream_events *events, void *owner);

/* Sends what the socket takes now and queues the rest. A failure comes later, as `ended`. */
void stream_write(struct stream *stream, struct span bytes);
size_t stream_backlog(const struct stream *stream);

/* While paused there is no `data`, and a hang-up waits its turn behind what is unread. */
void stream_pause(struct stream *stream, bool paused);

/*
 * Keeps each `data` event, and so each turn of the loop, to `most` bytes, at least 1. At first that
 * is 4 KB from a peer that was accepted, and 16 KB from one that was dialled.
 */
void stream_limit_reads(struct stream *stream, size_t most);

/* Ends a stream that stays paused for some seconds after its peer has hung up. */
void stream_mind_hang_up(struct stream *stream);

/* The common name of the peer's verified certificate. False if it has none, or it is too long. */
bool stream_peer_name(const struct stream *stream, char *name, size_t size);

/* Who vouched for that certificate. */
struct issuers stream_peer_issuers(const struct stream *stream);

/* Sends what is queued, for a few seconds at most, then hangs up. Takes NULL. */
void stream_close(struct stream *stream);
