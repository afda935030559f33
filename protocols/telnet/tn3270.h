/*
 * Either end of a TN3270 (RFC 1576) or TN3270E (RFC 2355) connection: it turns bytes into records
 * and back, and does not look into them. A record that arrives in one piece costs no allocation.
 *
 * tn3270_terminal.h and tn3270_server.h embed one, and add the negotiation of their end.
 */
#pragma once

#include "protocols/telnet/record.h"
#include "protocols/telnet/wire.h"

/* Spans last for the call. An event may send, but not receive or release. */
struct tn3270_events {
    void (*send)(void *owner, struct span bytes);
    void (*record)(void *owner, const struct record *record);
    /* Optional. ASCII from a peer that has not agreed to records, such as its reason to refuse. */
    void (*text)(void *owner, struct span text);
    /* Optional. Any telnet command but the end of a record. */
    void (*command)(void *owner, uint8_t command);
};

/* It must not move. */
struct tn3270 {
    bool enhanced;     /* TN3270E is agreed, and records have headers */
    uint8_t functions; /* those agreed; none unless `enhanced` */

    /* private */
    bool cut, ended;
    uint8_t proposals;
    struct wire *wire;
    const struct tn3270_events *events;
    void *owner;
    struct buf *record;    /* where the record under way is gathered */
    struct buf unfinished; /* holds it between calls */
};

void tn3270_release(struct tn3270 *tn3270);

/* Takes bytes from `input`, but none beyond the end of a record, so the caller sets the pace. */
void tn3270_receive(struct tn3270 *tn3270, struct span *input);

/* Whether the peer has agreed to records of either kind. */
bool tn3270_has_records(const struct tn3270 *tn3270);

/* Whether what has been agreed lets a record of this type through. */
bool tn3270_carries(const struct tn3270 *tn3270, enum record_type type);

void tn3270_send(struct tn3270 *tn3270, const struct record *record);
void tn3270_send_command(struct tn3270 *tn3270, enum wire_command command);

/* Sends the response that `record` asks for, if any. */
void tn3270_respond(struct tn3270 *tn3270, const struct record *record, bool positive);

/* The rest is for the two ends. */

enum tn3270e_word {
    TN3270E_ASSOCIATE = 0,
    TN3270E_CONNECT = 1,
    TN3270E_DEVICE_TYPE = 2,
    TN3270E_FUNCTIONS = 3,
    TN3270E_IS = 4,
    TN3270E_REASON = 5,
    TN3270E_REJECT = 6,
    TN3270E_REQUEST = 7,
    TN3270E_SEND = 8,
};

enum tn3270e_reason {
    TN3270E_CONN_PARTNER = 0,
    TN3270E_DEVICE_IN_USE = 1,
    TN3270E_INV_ASSOCIATE = 2,
    TN3270E_INV_NAME = 3,
    TN3270E_INV_DEVICE_TYPE = 4,
    TN3270E_TYPE_NAME_ERROR = 5,
    TN3270E_UNKNOWN_ERROR = 6,
    TN3270E_UNSUPPORTED_REQ = 7,
};

void tn3270_init(struct tn3270 *tn3270, const struct tn3270_events *events, void *owner);

/* The wire events that both ends share. Their owner is the `struct tn3270`. */
void tn3270_on_send(void *owner, struct span bytes);
void tn3270_on_data(void *owner, struct span bytes);
void tn3270_on_command(void *owner, uint8_t command);

/* Sends DEVICE-TYPE, `verb`, `type` and, unless `name` is empty, `relation` and `name`. */
void tn3270_send_device(struct tn3270 *tn3270, enum tn3270e_word verb, const char *type,
                        enum tn3270e_word relation, const char *name);

void tn3270_propose_functions(struct tn3270 *tn3270, uint8_t functions);

/* Takes what follows FUNCTIONS, and agrees to no more than `offered`. False at a deadlock. */
bool tn3270_bargain(struct tn3270 *tn3270, struct span body, uint8_t offered);

/* Forgets what was agreed under TN3270E. */
void tn3270_become_plain(struct tn3270 *tn3270);
