#include "gateway/net/certificate.h"

#include <arpa/inet.h>
#include <openssl/x509v3.h>
#include <stdio.h>

#include "protocols/base/utf8.h"

enum { NAMES_SHOWN = 2, NAME_SHOWN_MAX = 64 };

bool issuers_are_trusted(const struct issuers *issuers, const struct authorities *authorities)
{
    for (size_t i = 0; i < authorities->count; i++)
        for (size_t j = 0; j < CERTIFICATE_ISSUERS_MAX; j++)
            if (memcmp(&authorities->ids[i], &issuers->ids[j], sizeof issuers->ids[j]) == 0)
                return true;
    return false;
}

bool certificate_authority_id(const X509 *certificate, struct authority_id *id)
{
    uint8_t digest[EVP_MAX_MD_SIZE];

    if (!X509_pubkey_digest(certificate, EVP_sha256(), digest, NULL))
        return false;
    memcpy(id->bytes, digest, sizeof id->bytes);
    return true;
}

bool certificate_common_name(const X509 *certificate, char *name, size_t size)
{
    X509_NAME *subject = X509_get_subject_name(certificate);
    int at = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
    unsigned char *text = NULL;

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

/* Empty for a kind of name that no server goes by. */
static struct span alternative_name(const GENERAL_NAME *name, char text[static INET6_ADDRSTRLEN])
{
    if (name->type != GEN_DNS && name->type != GEN_IPADD)
        return span_of(NULL, 0);
    struct span bytes =
        span_of(ASN1_STRING_get0_data(name->d.ia5), (size_t)ASN1_STRING_length(name->d.ia5));

    if (name->type == GEN_DNS)
        return bytes;
    if (bytes.len != sizeof(struct in_addr) && bytes.len != sizeof(struct in6_addr))
        return span_of(NULL, 0);
    inet_ntop(bytes.len == sizeof(struct in_addr) ? AF_INET : AF_INET6, bytes.data, text,
              INET6_ADDRSTRLEN);
    return span_of_text(text);
}

void certificate_append_names(const X509 *certificate, struct buf *out)
{
    GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    char text[UINT8_MAX + 1] = "no name";
    unsigned shown = 0;

    for (int i = 0; i < sk_GENERAL_NAME_num(names) && shown < NAMES_SHOWN; i++) {
        struct span name = alternative_name(sk_GENERAL_NAME_value(names, i), text);

        if (name.len > 0 && shown++ > 0)
            buf_append_text(out, " and ");
        utf8_append_printable(out, name, NAME_SHOWN_MAX);
    }
    GENERAL_NAMES_free(names);
    if (shown > 0)
        return;
    certificate_common_name(certificate, text, sizeof text);
    utf8_append_printable(out, span_of_text(text), NAME_SHOWN_MAX);
}

const char *certificate_fingerprint(const X509 *certificate,
                                    char text[static CERTIFICATE_FINGERPRINT_SIZE])
{
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned len;

    if (!X509_digest(certificate, EVP_sha256(), digest, &len) ||
        !OPENSSL_buf2hexstr_ex(text, CERTIFICATE_FINGERPRINT_SIZE, NULL, digest, len, ':'))
        text[0] = '\0';
    return text;
}

static time_t seconds_of(const ASN1_TIME *time)
{
    struct tm utc;

    return ASN1_TIME_to_tm(time, &utc) ? timegm(&utc) : 0;
}

time_t certificate_begins(const X509 *certificate)
{
    return seconds_of(X509_get0_notBefore(certificate));
}

time_t certificate_expires(const X509 *certificate)
{
    return seconds_of(X509_get0_notAfter(certificate));
}
