#include "gateway/net/tls.h"

#include <openssl/err.h>
#include <stdio.h>
#include <string.h>

const char *tls_take_error(void)
{
    unsigned long code = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);

    ERR_clear_error();
    return reason ? reason : "TLS failure";
}

static SSL_CTX *fail(SSL_CTX *context, const char *what, const char *path,
                     char error[static TLS_ERROR_SIZE])
{
    snprintf(error, TLS_ERROR_SIZE, "cannot use %s %s: %s", what, path, tls_take_error());
    SSL_CTX_free(context);
    return NULL;
}

static SSL_CTX *new_context(const SSL_METHOD *method)
{
    SSL_CTX *context = SSL_CTX_new(method);

    if (!context)
        return NULL;
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context,
                        SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF | SSL_OP_NO_TICKET);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_ENABLE_PARTIAL_WRITE |
                                  SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    SSL_CTX_set_read_ahead(context, 1);

    /* Sessions are long, so resumption gains little, and it would outlive a withdrawn CA. */
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);

    /* An empty passphrase, or OpenSSL would ask for one on the terminal. */
    SSL_CTX_set_default_passwd_cb_userdata(context, "");
    return context;
}

static bool demand_client_certificate(SSL_CTX *context, const char *ca)
{
    if (!SSL_CTX_load_verify_file(context, ca))
        return false;
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(ca));
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    return true;
}

SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca,
                            char error[static TLS_ERROR_SIZE])
{
    SSL_CTX *context = new_context(TLS_server_method());

    if (!context || !SSL_CTX_use_certificate_chain_file(context, certificate))
        return fail(context, "the certificate", certificate, error);
    if (!SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) ||
        !SSL_CTX_check_private_key(context))
        return fail(context, "the key", key, error);
    if (client_ca && !demand_client_certificate(context, client_ca))
        return fail(context, "the authority", client_ca, error);
    return context;
}

SSL_CTX *tls_client_context(const char *ca, char error[static TLS_ERROR_SIZE])
{
    SSL_CTX *context = new_context(TLS_client_method());

    /* The system's bundle is read now. Its folder would be read during handshakes. */
    if (!context ||
        !(ca ? SSL_CTX_load_verify_file(context, ca) : SSL_CTX_set_default_verify_file(context)))
        return fail(context, "the authority", ca ? ca : "of this system", error);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    return context;
}

bool tls_peer_name(const SSL *tls, char *name, size_t size)
{
    X509 *certificate = SSL_get0_peer_certificate(tls);
    unsigned char *text = NULL;

    if (!certificate || SSL_get_verify_result(tls) != X509_V_OK)
        return false;
    X509_NAME *subject = X509_get_subject_name(certificate);
    int at = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
    if (at < 0 || X509_NAME_get_index_by_NID(subject, NID_commonName, at) >= 0)
        return false;

    int len =
        ASN1_STRING_to_UTF8(&text, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at)));
    bool usable = len > 0 && (size_t)len < size && !memchr(text, '\0', (size_t)len);
    if (usable)
        snprintf(name, size, "%.*s", len, text);
    OPENSSL_free(text);
    return usable;
}
