/* Non-blocking reads and writes on a socket, plain or through TLS. Only stream.c uses this. */
#pragma once

#include <openssl/types.h>

#include "protocols/base/span.h"

struct transport {
    int fd;
    bool is_socket;    /* its own calls cost less than read() and write() */
    SSL *tls;          /* NULL for plain TCP */
    const char *error; /* after TRANSPORT_FAILED, until the next failure of any transport */
};

enum transport_result {
    TRANSPORT_DONE,
    TRANSPORT_WANT_READ,
    TRANSPORT_WANT_WRITE,
    TRANSPORT_CLOSED,
    TRANSPORT_FAILED,
};

/* As the client of `peer_name`, or with NULL as the server. False without memory. */
bool transport_use_tls(struct transport *transport, SSL_CTX *context, const char *peer_name);

bool transport_attach(struct transport *transport, int fd);
enum transport_result transport_handshake(struct transport *transport);

/* Reads once from the socket. TRANSPORT_DONE comes with at least one byte. */
enum transport_result transport_read(struct transport *transport, uint8_t *into, size_t size,
                                     size_t *len);

/* Whether input may be waiting that the socket will not announce. */
bool transport_has_pending(const struct transport *transport);

/* Takes what it could send from `bytes`. The next call must start with the rest. */
enum transport_result transport_write(struct transport *transport, struct span *bytes);

/* Tells a TLS peer that nothing more comes. */
void transport_finish(struct transport *transport);

/* Leaves the descriptor open. */
void transport_free(struct transport *transport);
