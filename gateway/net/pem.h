/* Certificates and keys from files. These block, and refuse a file of no use with the cure. */
#pragma once

#include <openssl/x509.h>

enum { TLS_ERROR_SIZE = 512 };

/* At least one, in the file's order. NULL, with an `error` that calls the file `what`. */
STACK_OF(X509) *
    pem_read_certificates(const char *what, const char *path, char error[static TLS_ERROR_SIZE]);
void pem_free_certificates(STACK_OF(X509) * certificates); /* takes NULL */

/* NULL, with `error` set. */
EVP_PKEY *pem_read_key(const char *path, char error[static TLS_ERROR_SIZE]);
