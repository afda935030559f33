/*
 * A client resumes by a ticket, which costs the gateway no memory. The keys that seal tickets are
 * random, belong to one context, and are never stored.
 */
#include <openssl/err.h>
#include <openssl/rand.h>
#include <stdio.h>

#include "gateway/net/tls_context.h"

/* A name, a key for the HMAC and one for AES, as SSL_CTX_set_tlsext_ticket_keys() takes them. */
enum { TICKET_KEYS_SIZE = 16 + 32 + 32, TICKET_KEYS_SECONDS = 12 * 60 * 60 };

struct tickets {
    time_t keyed_at;
};

/* The place in the chain of the certificate that `key` belongs to, or -1. */
static int find_own(const STACK_OF(X509) * chain, const EVP_PKEY *key)
{
    int at = 0;

    while (at < sk_X509_num(chain) && !X509_check_private_key(sk_X509_value(chain, at), key))
        at++;
    ERR_clear_error();
    return at < sk_X509_num(chain) ? at : -1;
}

static bool use_chain(SSL_CTX *context, STACK_OF(X509) * chain, EVP_PKEY *key)
{
    bool used = SSL_CTX_use_certificate(context, sk_X509_value(chain, 0)) &&
                SSL_CTX_use_PrivateKey(context, key);

    for (int i = 1; used && i < sk_X509_num(chain); i++)
        used = SSL_CTX_add1_chain_cert(context, sk_X509_value(chain, i));
    return used;
}

static bool use_identity(SSL_CTX *context, const char *chain_path, const char *key_path,
                         char error[static TLS_ERROR_SIZE])
{
    STACK_OF(X509) *chain = pem_read_certificates("certificate", chain_path, error);
    EVP_PKEY *key = chain ? pem_read_key(key_path, error) : NULL;
    int own = key ? find_own(chain, key) : -1;
    bool used = own == 0 && use_chain(context, chain, key);

    if (own > 0)
        snprintf(error, TLS_ERROR_SIZE,
                 "cannot use the certificate %.300s: the chain is in the wrong order; put the "
                 "server's own certificate, now number %d, first, and each issuer after it",
                 chain_path, own + 1);
    else if (own == 0 && !used)
        snprintf(error, TLS_ERROR_SIZE,
                 "cannot use the certificate %.300s: %s; get a new certificate, with SHA-256 and a "
                 "P-256 key or RSA of 2048 bits",
                 chain_path, tls_take_error());
    else if (key && !used)
        snprintf(error, TLS_ERROR_SIZE,
                 "cannot use the key %.200s: it does not match %.200s; name the key that this "
                 "certificate was made with",
                 key_path, chain_path);
    EVP_PKEY_free(key);
    pem_free_certificates(chain);
    return used;
}

/* The chain is not kept with a session, so its issuers are noted where the ticket carries them. */
static int verify_client(X509_STORE_CTX *store, void *unused UNUSED)
{
    SSL *tls = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
    struct issuers issuers = {0};

    if (X509_verify_cert(store) <= 0)
        return 0;
    STACK_OF(X509) *chain = X509_STORE_CTX_get0_chain(store);
    int count = sk_X509_num(chain);

    for (int i = 0; i < MIN_OF(count, CERTIFICATE_ISSUERS_MAX); i++)
        if (!certificate_authority_id(sk_X509_value(chain, count - 1 - i), &issuers.ids[i]))
            return 0;
    return SSL_SESSION_set1_ticket_appdata(SSL_get0_session(tls), &issuers, sizeof issuers);
}

static bool demand_certificate(SSL_CTX *context, const char *ca, char error[static TLS_ERROR_SIZE])
{
    /* OpenSSL resumes no verified session without one. Tickets are apart by their keys. */
    static const uint8_t SESSION_CONTEXT[] = "termgate";

    if (!tls_context_trust(context, ca, error))
        return false;
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(ca));
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    SSL_CTX_set_cert_verify_callback(context, verify_client, NULL);
    SSL_CTX_set_session_id_context(context, SESSION_CONTEXT, sizeof SESSION_CONTEXT);
    return true;
}

SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca,
                            char error[static TLS_ERROR_SIZE])
{
    SSL_CTX *context = tls_context_new(TLS_server_method(), sizeof(struct tickets), error);

    if (!context || !use_identity(context, certificate, key, error) ||
        (client_ca && !demand_certificate(context, client_ca, error))) {
        SSL_CTX_free(context);
        return NULL;
    }
    SSL_CTX_set_num_tickets(context, 1);
    SSL_CTX_set_timeout(context, TICKET_KEYS_SECONDS);
    return context;
}

/* Whoever steals the keys can read the TLS 1.2 sessions whose tickets they sealed. */
static void renew_ticket_keys(SSL_CTX *context)
{
    struct tickets *tickets = tls_context_extra(context);
    uint8_t keys[TICKET_KEYS_SIZE];
    time_t now = time(NULL);

    if (now >= tickets->keyed_at && now - tickets->keyed_at < TICKET_KEYS_SECONDS)
        return;
    if (RAND_priv_bytes(keys, sizeof keys) == 1 &&
        SSL_CTX_set_tlsext_ticket_keys(context, keys, sizeof keys))
        tickets->keyed_at = now;
    OPENSSL_cleanse(keys, sizeof keys);
}

SSL *tls_accept(SSL_CTX *context)
{
    SSL *tls = SSL_new(context);

    renew_ticket_keys(context);
    if (tls)
        SSL_set_accept_state(tls);
    return tls;
}

/* A resumed session is not verified again, and its certificate may have expired since. */
bool tls_peer_name(const SSL *tls, char *name, size_t size)
{
    const X509 *certificate = SSL_get0_peer_certificate(tls);

    return certificate && SSL_get_verify_result(tls) == X509_V_OK &&
           certificate_expires(certificate) >= time(NULL) &&
           certificate_common_name(certificate, name, size);
}

struct issuers tls_peer_issuers(const SSL *tls)
{
    struct issuers issuers = {0};
    SSL_SESSION *session = SSL_get0_session(tls);
    void *noted;
    size_t len;

    if (session && SSL_SESSION_get0_ticket_appdata(session, &noted, &len) && len == sizeof issuers)
        memcpy(&issuers, noted, len);
    return issuers;
}
