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

/* OpenSSL loads a key on any curve, but clients offer only these unless they are told to. */
static void check_curve(struct value value, const char *path, const X509 *certificate)
{
    const EVP_PKEY *key = X509_get0_pubkey(certificate);
    char name[64] = "a curve without a name";

    if (!key || !EVP_PKEY_is_a(key, "EC"))
        return;
    int curve = EVP_PKEY_get_group_name(key, name, sizeof name, NULL) ? OBJ_sn2nid(name) : 0;

    if (curve != NID_X9_62_prime256v1 && curve != NID_secp384r1 && curve != NID_secp521r1)
        value_warn(value,
                   "the key of the certificate in %s is on %s, so clients will refuse it; "
                   "get one with a P-256 key or RSA of 2048 bits",
                   path, name);
}

static void check_use(struct value value, const char *path, X509 *certificate)
{
    if (!(X509_get_extended_key_usage(certificate) & XKU_SSL_SERVER))
        value_warn(value,
                   "the certificate in %s is not for a server, so clients will refuse it; "
                   "get one with the extended key usage serverAuth",
                   path);
}

/* Most clients sort the issuers out for themselves, and old ones do not. */
static void check_order(struct value value, const char *path, const STACK_OF(X509) * chain)
{
    for (int i = 1; i < sk_X509_num(chain); i++) {
        X509 *before = sk_X509_value(chain, i - 1);

        if (X509_check_issued(sk_X509_value(chain, i), before) == X509_V_OK)
            continue;
        for (int later = i + 1; later < sk_X509_num(chain); later++)
            if (X509_check_issued(sk_X509_value(chain, later), before) == X509_V_OK) {
                value_warn(value,
                           "the chain in %s is in the wrong order, which old clients refuse; "
                           "put number %d right after number %d, which it has issued",
                           path, later + 1, i);
                return;
            }
    }
}

static bool check_chain(struct value value, const char *path)
{
    STACK_OF(X509) *chain = read_certificates(value, "certificate", path);

    if (!chain)
        return false;
    check_use(value, path, sk_X509_value(chain, 0));
    check_curve(value, path, sk_X509_value(chain, 0));
    check_order(value, path, chain);
    pem_free_certificates(chain);
    return true;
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
