#include "gateway/config/tls.h"

#include <openssl/x509v3.h>

#include "gateway/net/host_key.h"

/* Certbot renews when a third of the lifetime is left, so a tenth means that it has failed to. */
enum { LIFETIME_SHARE = 10, NOTICE_SECONDS_MAX = 30 * 24 * 60 * 60, NAMES_SIZE = 160 };

/* NULL if the dates give no cause for worry. */
static const char *worry_about(const X509 *certificate, time_t *date)
{
    time_t now = time(NULL), begins = certificate_begins(certificate);

    *date = certificate_expires(certificate);
    if (*date < now)
        return "expired on";
    if (*date - now < MIN_OF((*date - begins) / LIFETIME_SHARE, NOTICE_SECONDS_MAX))
        return "expires on";
    *date = begins;
    return begins > now ? "is not yet valid, until" : NULL;
}

static void check_dates(struct value value, const char *path, const X509 *certificate)
{
    char names[NAMES_SIZE] = "", when[sizeof "2000-01-01 00:00 UTC"] = "";
    struct buf out = buf_over(names, sizeof names - 1);
    struct tm utc;
    time_t date;
    const char *worry = worry_about(certificate, &date);

    if (!worry)
        return;
    certificate_append_names(certificate, &out);
    strftime(when, sizeof when, "%Y-%m-%d %H:%M UTC", gmtime_r(&date, &utc));
    value_warn(value, "the certificate for %s in %s %s %s; renew it, or check this machine's clock",
               names, path, worry, when);
}

/* NULL after a fault, or without a path. */
static STACK_OF(X509) * read_certificates(struct value value, const char *what, const char *path)
{
    char error[TLS_ERROR_SIZE];
    STACK_OF(X509) *certificates = path ? pem_read_certificates(what, path, error) : NULL;

    if (path && !certificates)
        value_fault(value, "%s", error);
    for (int i = 0; i < sk_X509_num(certificates); i++)
        check_dates(value, path, sk_X509_value(certificates, i));
    return certificates;
}

static bool check_chain(struct value value, const char *path)
{
    STACK_OF(X509) *chain = read_certificates(value, "certificate", path);

    if (chain && !(X509_get_extended_key_usage(sk_X509_value(chain, 0)) & XKU_SSL_SERVER))
        value_warn(value,
                   "the certificate in %s is not for a server, so clients will refuse it; "
                   "get one with the extended key usage serverAuth",
                   path);
    pem_free_certificates(chain);
    return chain != NULL;
}

static bool check_key(struct value value, const char *path)
{
    char error[TLS_ERROR_SIZE];
    EVP_PKEY *key = pem_read_key(path, error);

    if (!key)
        value_fault(value, "%s", error);
    EVP_PKEY_free(key);
    return key != NULL;
}

static void read_identity(struct object *object, struct listener_config *listener)
{
    struct value certificate = object_optional(object, "certificate");
    struct value key = object_optional(object, "key");
    char error[TLS_ERROR_SIZE];

    listener->certificate = value_file(certificate);
    listener->key = value_file(key);
    if (!certificate.json != !key.json)
        value_fault(key.json ? certificate : key,
                    "missing; expected both \"certificate\" and \"key\", or neither");
    if (!listener->certificate || !listener->key)
        return;
    bool has_chain = check_chain(certificate, listener->certificate);

    if (!check_key(key, listener->key) || !has_chain)
        return;
    SSL_CTX *context = tls_server_context(listener->certificate, listener->key, NULL, error);

    if (!context)
        value_fault(object->value, "%s", error);
    SSL_CTX_free(context);
}

static void read_authorities(struct value value, const char *path, struct authorities *authorities)
{
    STACK_OF(X509) *certificates = read_certificates(value, "authority", path);

    if (!certificates)
        return;
    authorities->ids =
        reader_allocate(value.reader, (size_t)sk_X509_num(certificates), sizeof *authorities->ids);
    for (int i = 0; authorities->ids && i < sk_X509_num(certificates); i++)
        if (!certificate_authority_id(sk_X509_value(certificates, i),
                                      &authorities->ids[authorities->count++]))
            value_fault(value, "cannot use %s: %s", path, tls_take_error());
    pem_free_certificates(certificates);
}

void tls_read_listener(struct object *object, struct listener_config *listener,
                       struct authorities *authorities)
{
    read_identity(object, listener);
    struct value ca = object_optional(object, "client_ca");

    listener->client_ca = value_file(ca);
    read_authorities(ca, listener->client_ca, authorities);
    if (ca.json && !listener->login)
        value_fault(ca, "a client certificate is a login; expected no \"auth\": \"none\" with it");
}

SSL_CTX *tls_read_trust(struct value value, const struct tls_trust *trust)
{
    char error[TLS_ERROR_SIZE];
    SSL_CTX *context = tls_host_context(trust, error);

    if (context)
        pem_free_certificates(read_certificates(value, "authority", trust->ca));
    else
        value_fault(value, "%s", error);
    return context;
}

const char *tls_read_host_key(struct value value)
{
    char error[HOST_KEY_ERROR_SIZE];
    const char *path = value_file(value);
    ssh_key key = path ? host_key_read(path, error) : NULL;

    if (path && !key)
        value_fault(value, "%s", error);
    ssh_key_free(key);
    return path;
}
