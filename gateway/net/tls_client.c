#include <openssl/x509v3.h>
#include <stdio.h>

#include "gateway/net/address.h"
#include "gateway/net/tls_context.h"

struct expectation {
    char name[UINT8_MAX + 1]; /* empty for the one that is dialled */
    uint8_t fingerprint[SHA256_DIGEST_LENGTH];
    bool pinned, needs_authority;
};

static bool is_address(const char *name)
{
    union address numeric;

    return address_parse(&numeric, name, 0);
}

/* An address is tried as a name too: many a host has its own only as a common name. */
static bool is_for(X509 *certificate, const char *name)
{
    return X509_check_host(certificate, name, 0, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS, NULL) == 1 ||
           X509_check_ip_asc(certificate, name, 0) == 1;
}

static int judge(X509 *certificate, const struct expectation *expected)
{
    uint8_t digest[EVP_MAX_MD_SIZE];

    if (expected->pinned && (!X509_digest(certificate, EVP_sha256(), digest, NULL) ||
                             memcmp(digest, expected->fingerprint, SHA256_DIGEST_LENGTH) != 0))
        return X509_V_ERR_APPLICATION_VERIFICATION;
    if (expected->name[0] && !is_for(certificate, expected->name))
        return X509_V_ERR_HOSTNAME_MISMATCH;
    return X509_V_OK;
}

static int verify_host(X509_STORE_CTX *store, void *argument)
{
    const struct expectation *expected = argument;
    int verdict = judge(X509_STORE_CTX_get0_cert(store), expected);

    X509_STORE_CTX_set_error(store, verdict);
    return verdict == X509_V_OK && (!expected->needs_authority || X509_verify_cert(store) > 0);
}

/* The system's bundle is read now. Its folder would be read during handshakes. */
static bool trust_system(SSL_CTX *context, char error[static TLS_ERROR_SIZE])
{
    if (SSL_CTX_set_default_verify_file(context))
        return true;
    snprintf(error, TLS_ERROR_SIZE, "cannot use this system's authorities: %s", tls_take_error());
    return false;
}

SSL_CTX *tls_host_context(const struct tls_trust *trust, char error[static TLS_ERROR_SIZE])
{
    SSL_CTX *context = tls_context_new(TLS_client_method(), sizeof(struct expectation), error);

    if (!context)
        return NULL;
    struct expectation *expected = tls_context_extra(context);

    snprintf(expected->name, sizeof expected->name, "%s", trust->name ? trust->name : "");
    if (trust->fingerprint)
        memcpy(expected->fingerprint, trust->fingerprint, sizeof expected->fingerprint);
    expected->pinned = trust->fingerprint != NULL;
    expected->needs_authority = trust->ca || !expected->pinned;
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_cert_verify_callback(context, verify_host, expected);
    if (trust->ca ? tls_context_trust(context, trust->ca, error)
                  : expected->pinned || trust_system(context, error))
        return context;
    SSL_CTX_free(context);
    return NULL;
}

static bool expect_name(SSL *tls, const char *name)
{
    if (is_address(name))
        return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls), name);
    SSL_set_hostflags(tls, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return SSL_set1_host(tls, name);
}

SSL *tls_connect(SSL_CTX *context, const char *dialled_name)
{
    const struct expectation *expected = tls_context_extra(context);
    const char *name = expected->name[0] ? expected->name : dialled_name;
    SSL *tls = SSL_new(context);

    if (!tls || !(is_address(name) || SSL_set_tlsext_host_name(tls, name)) ||
        !(expected->name[0] || expected->pinned || expect_name(tls, name))) {
        SSL_free(tls);
        return NULL;
    }
    SSL_set_connect_state(tls);
    return tls;
}

void tls_append_refusal(const SSL *tls, struct buf *out)
{
    const X509 *certificate = sk_X509_value(SSL_get_peer_cert_chain(tls), 0);
    long verdict = SSL_get_verify_result(tls);
    char fingerprint[CERTIFICATE_FINGERPRINT_SIZE];

    buf_append_text(out, verdict == X509_V_ERR_APPLICATION_VERIFICATION
                             ? "fingerprint mismatch"
                             : X509_verify_cert_error_string(verdict));
    if (!certificate)
        return;
    buf_append_text(out, "; found a certificate for ");
    certificate_append_names(certificate, out);
    buf_printf(out, " with the fingerprint %s", certificate_fingerprint(certificate, fingerprint));
}
