#include "gateway/net/tls_context.h"

#include <openssl/err.h>
#include <pthread.h>
#include <stdio.h>

static int extra_index;

const char *tls_take_error(void)
{
    unsigned long code = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);

    ERR_clear_error();
    return reason ? reason : "TLS failure";
}

static void free_extra(void *context UNUSED, void *extra, CRYPTO_EX_DATA *all UNUSED,
                       int index UNUSED, long number UNUSED, void *pointer UNUSED)
{
    OPENSSL_free(extra);
}

static void claim_extra_index(void)
{
    extra_index = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, free_extra);
}

void *tls_context_extra(const SSL_CTX *context)
{
    return SSL_CTX_get_ex_data(context, extra_index);
}

SSL_CTX *tls_context_new(const SSL_METHOD *method, size_t extra_size,
                         char error[static TLS_ERROR_SIZE])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, claim_extra_index);
    SSL_CTX *context = SSL_CTX_new(method);
    void *extra = OPENSSL_zalloc(extra_size);

    if (!context || !extra || !SSL_CTX_set_ex_data(context, extra_index, extra)) {
        snprintf(error, TLS_ERROR_SIZE, "cannot set up TLS: %s", tls_take_error());
        OPENSSL_free(extra);
        SSL_CTX_free(context);
        return NULL;
    }
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_ENABLE_PARTIAL_WRITE |
                                  SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    SSL_CTX_set_read_ahead(context, 1);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    return context;
}

bool tls_context_trust(SSL_CTX *context, const char *ca, char error[static TLS_ERROR_SIZE])
{
    STACK_OF(X509) *authorities = pem_read_certificates("authority", ca, error);
    bool trusted = authorities != NULL;

    for (int i = 0; trusted && i < sk_X509_num(authorities); i++)
        trusted =
            X509_STORE_add_cert(SSL_CTX_get_cert_store(context), sk_X509_value(authorities, i));
    if (authorities && !trusted)
        snprintf(error, TLS_ERROR_SIZE, "cannot use %.300s: %s", ca, tls_take_error());
    pem_free_certificates(authorities);
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
    return trusted;
}
