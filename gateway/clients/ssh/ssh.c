/* The ssh front end: a listener's key, and the algorithms that it offers. */
#include <stdio.h>

#include "gateway/clients/keys.h"
#include "gateway/clients/ssh/connection.h"

/*
 * libssh leaves out those that it lacks, as the post-quantum ones before 0.12. Group exchange would
 * read a file, and finite-field groups hold the loop for milliseconds.
 */
#define KEY_EXCHANGES                                                                              \
    "mlkem768x25519-sha256,sntrup761x25519-sha512,sntrup761x25519-sha512@openssh.com,"             \
    "curve25519-sha256,curve25519-sha256@libssh.org,ecdh-sha2-nistp256"
#define CIPHERS                                                                                    \
    "aes128-gcm@openssh.com,aes256-gcm@openssh.com,chacha20-poly1305@openssh.com,aes128-ctr,"      \
    "aes256-ctr"

static void serve(int fd, struct client *client, void *bind)
{
    ssh_connection_serve(fd, client, bind);
}

static bool load(struct credentials *credentials, const struct config *config,
                 const struct listener_config *listener, char error[static FRONT_END_ERROR_SIZE])
{
    const bool no = false;
    ssh_key key = keys_load_ssh(config, listener, credentials->fingerprint, error);
    ssh_bind bind = key ? ssh_bind_new() : NULL;

    if (!key)
        return false;
    snprintf(error, FRONT_END_ERROR_SIZE, "libssh cannot use the host key");
    if (!bind || ssh_bind_options_set(bind, SSH_BIND_OPTIONS_IMPORT_KEY, key) != SSH_OK) {
        ssh_key_free(key);
        ssh_bind_free(bind);
        return false;
    }
    credentials->keys = bind;
    return ssh_bind_options_set(bind, SSH_BIND_OPTIONS_PROCESS_CONFIG, &no) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_BANNER, "termgate") == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_KEY_EXCHANGE, KEY_EXCHANGES) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_CIPHERS_C_S, CIPHERS) == SSH_OK &&
           ssh_bind_options_set(bind, SSH_BIND_OPTIONS_CIPHERS_S_C, CIPHERS) == SSH_OK;
}

static void unload(void *bind)
{
    ssh_bind_free(bind);
}

/* A server may send lines of text before its version (RFC 4253, 4.2). */
const struct front_end ssh_front_end = {
    .load = load, .unload = unload, .serve = serve, .refusal = front_end_refuse_in_text};
