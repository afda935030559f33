#include "gateway/net/pem.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <stdio.h>

#include "gateway/log/files.h"

enum { FILE_MAX = 4 * 1024 * 1024 };

/* What people bring in place of the file that is asked for. */
struct mistake {
    const char *mark; /* in the file's text */
    const char *cure;
};

static const struct mistake NOT_CERTIFICATES[] = {
    {"CERTIFICATE-----", "a certificate in it is damaged or cut short; copy the file again"},
    {"CERTIFICATE REQUEST-----",
     "it is a signing request; name the certificate that the authority sent back"},
    {"BEGIN PKCS7",
     "it is PKCS#7, not a list of certificates; convert it: openssl pkcs7 -print_certs -in FILE"},
    {"KEY-----", "it holds a key and no certificate; are \"certificate\" and \"key\" swapped?"},
    {"", "it is not PEM; expected text with -----BEGIN CERTIFICATE-----"},
};

static const struct mistake NOT_KEYS[] = {
    {"ENCRYPTED", "it has a passphrase, which a server cannot type; take that off: "
                  "openssl pkey -in FILE -out plain.key"},
    {"OPENSSH PRIVATE KEY", "it is an ssh key; name the key that the certificate was made with"},
    {"PRIVATE KEY-----", "the key is damaged or cut short; copy the file again"},
    {"PUBLIC KEY-----", "it holds a public key; name the private one"},
    {"CERTIFICATE", "it holds a certificate and no private key; name the key's own file"},
    {"", "it is not PEM; expected text with -----BEGIN PRIVATE KEY-----"},
};

static bool is_a(struct span content, const ASN1_ITEM *type)
{
    ASN1_VALUE *value = ASN1_item_d2i(NULL, &content.data, (long)content.len, type);

    ASN1_item_free(value, type);
    return value != NULL;
}

/* NULL unless the content is one of the binary forms. */
static const char *binary_cure(struct span content)
{
    if (span_take_prefix(&content, span_of_text("\xFF\xFE")))
        return "it is in UTF-16, as PowerShell saves text; convert it: iconv -f UTF-16 -t ASCII "
               "FILE";
    if (is_a(content, ASN1_ITEM_rptr(PKCS12)))
        return "it is PKCS#12 (PFX), not PEM; convert it: openssl pkcs12 -nodes -in FILE -out "
               "both.pem, and name both.pem as \"certificate\" and as \"key\"";
    if (is_a(content, ASN1_ITEM_rptr(X509)))
        return "it is a certificate in DER, not PEM; convert it: openssl x509 -inform DER -in FILE "
               "-out certificate.pem";
    if (is_a(content, ASN1_ITEM_rptr(PKCS7)))
        return "it is PKCS#7 in DER, not PEM; convert it: openssl pkcs7 -inform DER -print_certs "
               "-in FILE";
    if (is_a(content, ASN1_ITEM_rptr(ASN1_SEQUENCE_ANY)))
        return "it is DER, not PEM; convert a key: openssl pkey -inform DER -in FILE -out key.pem";
    return NULL;
}

static const char *cure_for(struct span content, const struct mistake *mistakes)
{
    const char *cure = content.len > 0 ? binary_cure(content) : "it is empty";

    for (; !cure; mistakes++)
        if (file_holds(content, mistakes->mark))
            cure = mistakes->cure;
    return cure;
}

/* Without this, OpenSSL would ask for a passphrase on the terminal. */
static int no_passphrase(char *into UNUSED, int size UNUSED, int writing UNUSED, void *data UNUSED)
{
    return -1;
}

static void *parse_key(BIO *text)
{
    return PEM_read_bio_PrivateKey(text, NULL, no_passphrase, NULL);
}

static void *parse_certificates(BIO *text)
{
    STACK_OF(X509) *certificates = sk_X509_new_null();
    X509 *next;

    do
        next = PEM_read_bio_X509_AUX(text, NULL, no_passphrase, NULL);
    while (next && sk_X509_push(certificates, next) > 0);
    if (!next && sk_X509_num(certificates) > 0 &&
        ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE)
        return certificates;
    X509_free(next);
    pem_free_certificates(certificates);
    return NULL;
}

static void *read_file(const char *what, const char *path, void *(*parse)(BIO *text),
                       const struct mistake *mistakes, char error[static TLS_ERROR_SIZE])
{
    struct buf file = buf_with_cap(FILE_MAX);
    bool loaded = file_load(path, &file);
    struct span content = buf_span(&file);
    BIO *text = loaded && content.len > 0 ? BIO_new_mem_buf(content.data, (int)content.len) : NULL;
    void *parsed = text ? parse(text) : NULL;

    if (!parsed)
        snprintf(error, TLS_ERROR_SIZE, "cannot use the %s %.300s: %s", what, path,
                 loaded ? cure_for(content, mistakes) : strerror(errno));
    ERR_clear_error();
    BIO_free(text);
    buf_clear(&file);
    return parsed;
}

STACK_OF(X509) *
    pem_read_certificates(const char *what, const char *path, char error[static TLS_ERROR_SIZE])
{
    return read_file(what, path, parse_certificates, NOT_CERTIFICATES, error);
}

void pem_free_certificates(STACK_OF(X509) * certificates)
{
    sk_X509_pop_free(certificates, X509_free);
}

EVP_PKEY *pem_read_key(const char *path, char error[static TLS_ERROR_SIZE])
{
    return read_file("key", path, parse_key, NOT_KEYS, error);
}
