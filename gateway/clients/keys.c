#include "gateway/clients/keys.h"

#include <errno.h>
#include <limits.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/net/host_key.h"
#include "gateway/net/tls.h"

enum { CERTIFICATE_DAYS = 3650, CLOCK_SLACK_SECONDS = 24 * 60 * 60 };

static bool cannot_make(const char *path, char error[static FRONT_END_ERROR_SIZE])
{
    snprintf(error, FRONT_END_ERROR_SIZE, "cannot make %.400s: %s", path, strerror(errno));
    return false;
}

static bool add_extension(X509 *certificate, int nid, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, NULL, nid, value);
    bool added = extension && X509_add_ext(certificate, extension, -1);

    X509_EXTENSION_free(extension);
    return added;
}

static bool self_sign(X509 *certificate, EVP_PKEY *key)
{
    X509_NAME *name = X509_get_subject_name(certificate);
    uint64_t serial;

    return RAND_bytes((unsigned char *)&serial, sizeof serial) == 1 &&
           X509_set_version(certificate, X509_VERSION_3) &&
           ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial) &&
           X509_gmtime_adj(X509_getm_notBefore(certificate), -CLOCK_SLACK_SECONDS) &&
           X509_time_adj_ex(X509_getm_notAfter(certificate), CERTIFICATE_DAYS, 0, NULL) &&
           X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, (const unsigned char *)"termgate",
                                      -1, -1, 0) &&
           X509_set_issuer_name(certificate, name) && X509_set_pubkey(certificate, key) &&
           add_extension(certificate, NID_subject_alt_name, "DNS:localhost,IP:127.0.0.1,IP:::1") &&
           add_extension(certificate, NID_ext_key_usage, "serverAuth") &&
           X509_sign(certificate, key, EVP_sha256());
}

/* Stores what has been written to `pem`, and empties it. */
static bool store_pem(BIO *pem, const char *path)
{
    char *text;
    long len = BIO_get_mem_data(pem, &text);

    return file_store(path, span_of(text, (size_t)len)) && BIO_reset(pem) == 1;
}

/* The certificate is stored last, so one that exists has its key. */
static bool make_certificate(const char *certificate_path, const char *key_path)
{
    EVP_PKEY *key = EVP_EC_gen("P-256");
    X509 *certificate = X509_new();
    BIO *pem = BIO_new(BIO_s_mem());
    bool made = key && certificate && pem && self_sign(certificate, key) &&
                PEM_write_bio_PrivateKey(pem, key, NULL, NULL, 0, NULL, NULL) &&
                store_pem(pem, key_path) && PEM_write_bio_X509(pem, certificate) &&
                store_pem(pem, certificate_path);
    int error = errno;

    BIO_free(pem);
    X509_free(certificate);
    EVP_PKEY_free(key);
    errno = error;
    return made;
}

static void describe_certificate(struct credentials *credentials)
{
    const X509 *certificate = SSL_CTX_get0_certificate(credentials->keys);
    char fingerprint[CERTIFICATE_FINGERPRINT_SIZE];

    snprintf(credentials->fingerprint, FINGERPRINT_SIZE, "SHA256:%s",
             certificate_fingerprint(certificate, fingerprint));
    credentials->expires = certificate_expires(certificate);
}

bool keys_load_tls(struct credentials *credentials, const struct config *config,
                   const struct listener_config *listener, char error[static FRONT_END_ERROR_SIZE])
{
    char own_certificate[PATH_MAX], own_key[PATH_MAX];
    const char *certificate = listener->certificate, *key = listener->key;

    if (!certificate) {
        snprintf(own_certificate, sizeof own_certificate, "%s/server.crt", config->state_dir);
        snprintf(own_key, sizeof own_key, "%s/server.key", config->state_dir);
        certificate = own_certificate;
        key = own_key;
        if (access(certificate, F_OK) != 0 && !make_certificate(certificate, key))
            return cannot_make(certificate, error);
    }
    credentials->keys = tls_server_context(certificate, key, listener->client_ca, error);
    if (credentials->keys)
        describe_certificate(credentials);
    return credentials->keys != NULL;
}

void keys_unload_tls(void *keys)
{
    SSL_CTX_free(keys);
}

static bool make_host_key(const char *path)
{
    ssh_key key = NULL;
    char *text = NULL;
    bool made = ssh_pki_generate(SSH_KEYTYPE_ED25519, 0, &key) == SSH_OK &&
                ssh_pki_export_privkey_base64(key, NULL, NULL, NULL, &text) == SSH_OK &&
                file_store(path, span_of_text(text));
    int error = errno;

    ssh_string_free_char(text);
    ssh_key_free(key);
    errno = error;
    return made;
}

static void fingerprint_host_key(ssh_key key, char text[static FINGERPRINT_SIZE])
{
    unsigned char *digest = NULL;
    size_t len;

    if (ssh_get_publickey_hash(key, SSH_PUBLICKEY_HASH_SHA256, &digest, &len) != SSH_OK)
        return;
    char *printed = ssh_get_fingerprint_hash(SSH_PUBLICKEY_HASH_SHA256, digest, len);
    snprintf(text, FINGERPRINT_SIZE, "%s", printed ? printed : "");
    ssh_string_free_char(printed);
    ssh_clean_pubkey_hash(&digest);
}

ssh_key keys_load_ssh(const struct config *config, const struct listener_config *listener,
                      char fingerprint[static FINGERPRINT_SIZE],
                      char error[static FRONT_END_ERROR_SIZE])
{
    const char *path = listener->host_key;
    char own[PATH_MAX];

    if (!path) {
        snprintf(own, sizeof own, "%s/ssh_host_ed25519_key", config->state_dir);
        path = own;
        if (access(path, F_OK) != 0 && !make_host_key(path)) {
            cannot_make(path, error);
            return NULL;
        }
    }
    ssh_key key = host_key_read(path, error);

    if (key)
        fingerprint_host_key(key, fingerprint);
    return key;
}
