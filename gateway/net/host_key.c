#include "gateway/net/host_key.h"

#include <errno.h>
#include <openssl/err.h>
#include <stdio.h>

#include "gateway/log/files.h"

/* The public half of the smallest RSA key that OpenSSH takes, 1024 bits, is this long in base64. */
enum { FILE_MAX = 64 * 1024, RSA_PUBLIC_LEN_MIN = 204 };

#define MAKE_ONE "make one: ssh-keygen -t ed25519 -N '' -f FILE"

/* OpenSSH's form hides the name of its cipher in base64. It starts so if that is "none". */
#define PLAIN_OPENSSH_KEY "b3BlbnNzaC1rZXktdjEAAAAABG5vbmU"

static const char *why_unreadable(struct span content)
{
    if (file_holds(content, "PuTTY-User-Key-File"))
        return "it is in PuTTY's form; convert it: puttygen FILE -O private-openssh-new -o KEY";
    if (file_holds(content, "ENCRYPTED") ||
        (file_holds(content, "OPENSSH PRIVATE KEY") && !file_holds(content, PLAIN_OPENSSH_KEY)))
        return "expected a key without a passphrase; take it off: ssh-keygen -p -N '' -f FILE";
    if (file_holds(content, "PUBLIC KEY") || file_holds(content, " AAAA"))
        return "it is a public key; name the private one, without .pub";
    return "expected a private ssh key without a passphrase, of Ed25519, ECDSA or RSA; " MAKE_ONE;
}

/* libssh reads more than it can serve with. NULL if the key is sound. */
static const char *why_unusable(ssh_key key)
{
    enum ssh_keytypes_e type = ssh_key_type(key);
    ssh_key public = NULL;
    char *text = NULL;

    if (type != SSH_KEYTYPE_ED25519 && type != SSH_KEYTYPE_RSA && type != SSH_KEYTYPE_ECDSA_P256 &&
        type != SSH_KEYTYPE_ECDSA_P384 && type != SSH_KEYTYPE_ECDSA_P521)
        return "ssh clients take only Ed25519, ECDSA and RSA host keys; " MAKE_ONE;
    if (ssh_pki_export_privkey_to_pubkey(key, &public) == SSH_OK)
        ssh_pki_export_pubkey_base64(public, &text);
    size_t len = text ? strlen(text) : 0;

    ssh_string_free_char(text);
    ssh_key_free(public);
    if (len == 0)
        return "libssh cannot serve with such a key in OpenSSL's form (PKCS#8); " MAKE_ONE;
    if (type == SSH_KEYTYPE_RSA && len < RSA_PUBLIC_LEN_MIN)
        return "the RSA key is too short for ssh clients; " MAKE_ONE;
    return NULL;
}

ssh_key host_key_read(const char *path, char error[static HOST_KEY_ERROR_SIZE])
{
    struct buf file = buf_with_cap(FILE_MAX);
    ssh_key key = NULL;
    const char *fault;

    if (!file_load(path, &file))
        fault = strerror(errno);
    /* An empty passphrase, or libssh would ask for one on the terminal. */
    else if (ssh_pki_import_privkey_file(path, "", NULL, NULL, &key) != SSH_OK)
        fault = why_unreadable(buf_span(&file));
    else
        fault = why_unusable(key);
    buf_clear(&file);
    ERR_clear_error();
    if (!fault)
        return key;
    snprintf(error, HOST_KEY_ERROR_SIZE, "cannot use %.300s: %s", path, fault);
    ssh_key_free(key);
    return NULL;
}
