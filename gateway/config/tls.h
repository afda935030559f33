/* The files of keys and certificates that a configuration names, tried as `serve` will use them. */
#pragma once

#include "gateway/config/object.h"
#include "gateway/net/tls.h"

/* "certificate", "key" and "client_ca". Fills in `authorities`, which are those in the last. */
void tls_read_listener(struct object *object, struct listener_config *listener,
                       struct authorities *authorities);

/* For a host whose "tls" is `value`. NULL after a fault. */
SSL_CTX *tls_read_trust(struct value value, const struct tls_trust *trust);

/* The path of an ssh listener's "host_key". */
const char *tls_read_host_key(struct value value);
