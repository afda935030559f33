/* TLS contexts: version 1.2 or later. Making one reads files, so it is not done on the loop. */
#pragma once

#include <openssl/ssl.h>
#include <stdbool.h>

enum { TLS_ERROR_SIZE = 320 };

/* With `client_ca`, a client must show a certificate signed by it. NULL, with `error` set. */
SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca,
                            char error[static TLS_ERROR_SIZE]);

/* Trusts `ca`, or the system's authorities if it is NULL. NULL, with `error` set. */
SSL_CTX *tls_client_context(const char *ca, char error[static TLS_ERROR_SIZE]);

/* The one common name of the peer's verified certificate. */
bool tls_peer_name(const SSL *tls, char *name, size_t size);

/* The reason for this thread's oldest OpenSSL error. Empties the error queue. */
const char *tls_take_error(void);
