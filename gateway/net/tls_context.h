/* What tls_server.c and tls_client.c share. */
#pragma once

#include "gateway/net/tls.h"

/* It carries `extra_size` zeroed bytes for as long as it lives. NULL, with `error` set. */
SSL_CTX *tls_context_new(const SSL_METHOD *method, size_t extra_size,
                         char error[static TLS_ERROR_SIZE]);
void *tls_context_extra(const SSL_CTX *context);

/* Trusts each certificate in the file as an end of a chain. False, with `error` set. */
bool tls_context_trust(SSL_CTX *context, const char *ca, char error[static TLS_ERROR_SIZE]);
