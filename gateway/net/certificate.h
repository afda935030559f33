/* What a certificate says. */
#pragma once

#include <openssl/types.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#include "protocols/base/buf.h"

enum { CERTIFICATE_FINGERPRINT_SIZE = 3 * 32, CERTIFICATE_ISSUERS_MAX = 4 };

/* Stands for an authority by its key, so that it stays the same when its certificate is renewed. */
struct authority_id {
    uint8_t bytes[16];
};

struct authorities {
    struct authority_id *ids;
    size_t count;
};

/* Those who vouched for a client, from the trusted one down. All zeros without a certificate. */
struct issuers {
    struct authority_id ids[CERTIFICATE_ISSUERS_MAX];
};

/* Whether any of the issuers is among the authorities. */
bool issuers_are_trusted(const struct issuers *issuers, const struct authorities *authorities);

bool certificate_authority_id(const X509 *certificate, struct authority_id *id);

/* False unless it has exactly one, and that fits. */
bool certificate_common_name(const X509 *certificate, char *name, size_t size);

/* The first few names and addresses that it is for, made printable. */
void certificate_append_names(const X509 *certificate, struct buf *out);

/* SHA-256, as `openssl x509 -fingerprint -sha256` and browsers show it. Returns `text`. */
const char *certificate_fingerprint(const X509 *certificate,
                                    char text[static CERTIFICATE_FINGERPRINT_SIZE]);

time_t certificate_begins(const X509 *certificate);
time_t certificate_expires(const X509 *certificate);
