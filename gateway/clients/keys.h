/* The gateway's own keys, which make themselves under `state_dir` when the file names none. */
#pragma once

#include <openssl/types.h>

#include "gateway/clients/front_end.h"

/* A `load` and an `unload` for front ends whose keys are an SSL_CTX. */
bool keys_load_tls(struct credentials *credentials, const struct config *config,
                   const struct listener_config *listener, char error[static FRONT_END_ERROR_SIZE]);
void keys_unload_tls(void *keys);

/* The caller frees the key. NULL, with `error` set. */
ssh_key keys_load_ssh(const struct config *config, const struct listener_config *listener,
                      char fingerprint[static FINGERPRINT_SIZE],
                      char error[static FRONT_END_ERROR_SIZE]);
