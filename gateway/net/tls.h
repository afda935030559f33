/*
 * TLS 1.2 and later, toward clients (tls_server.c) and toward hosts (tls_client.c). Making a
 * context reads files, so it is not done on the loop.
 */
#pragma once

#include <openssl/ssl.h>

#include "gateway/net/certificate.h"
#include "gateway/net/pem.h"

/*
 * With `client_ca`, a client must show a certificate from one of the authorities in it, be that a
 * root or not. A session can be resumed only under the context that began it, so none outlives a
 * reload. NULL, with `error` set.
 */
SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca,
                            char error[static TLS_ERROR_SIZE]);

/* NULL without memory. */
SSL *tls_accept(SSL_CTX *context);

/* The one common name of the client's verified certificate, and who vouched for that. */
bool tls_peer_name(const SSL *tls, char *name, size_t size);
struct issuers tls_peer_issuers(const SSL *tls);

/* Which certificate a host may show. Each member may be NULL, and all that are given must hold. */
struct tls_trust {
    const char *ca;             /* in place of the system's authorities */
    const char *name;           /* in place of the name that is dialled */
    const uint8_t *fingerprint; /* SHA-256. It needs no authority and no name beside it. */
};

/* Copies `trust`. NULL, with `error` set. */
SSL_CTX *tls_host_context(const struct tls_trust *trust, char error[static TLS_ERROR_SIZE]);

/* NULL without memory. */
SSL *tls_connect(SSL_CTX *context, const char *dialled_name);

/* Why a host's certificate was refused, with its name and fingerprint. */
void tls_append_refusal(const SSL *tls, struct buf *out);

/* The reason for this thread's oldest OpenSSL error. Empties the error queue. */
const char *tls_take_error(void);
