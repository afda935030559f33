/*
 * The terminal's side of plain TN3270 (RFC 1576): it names its type when asked, and turns the
 * host's bytes into records, which it does not look into.
 *
 * It only ever answers, since Hercules resets a connection that offers what it did not ask for.
 */
#pragma once

#include "protocols/telnet/wire.h"

enum { TN3270_RECORD_MAX = 64 * 1024, TN3270_TYPE_MAX = 64 };

/* Spans last for the call. An event may send, but not receive or release. */
struct tn3270_events {
    void (*send)(void *owner, struct span bytes);
    /* One that passed TN3270_RECORD_MAX, or the memory at hand, comes cut and not `whole`. */
    void (*record)(void *owner, struct span record, bool whole);
    /* ASCII from a host that has not agreed to records, such as its reason for refusing. */
    void (*text)(void *owner, struct span text);
};

/* The members are private. It must not move. */
struct tn3270 {
    struct wire *wire;
    const struct tn3270_events *events;
    void *owner;
    struct buf *record;    /* where the record under way is gathered */
    struct buf unfinished; /* holds it between calls */
    bool cut;
    char type[TN3270_TYPE_MAX];
};

/* `type` is such as "IBM-3278-2". `device` goes after an `@`, unless empty. False without memory.
 */
bool tn3270_init(struct tn3270 *tn3270, const char *type, const char *device,
                 const struct tn3270_events *events, void *owner);
void tn3270_release(struct tn3270 *tn3270);

/* Takes bytes from `input`, but none beyond the end of a record, so the caller sets the pace. */
void tn3270_receive(struct tn3270 *tn3270, struct span *input);

void tn3270_send_record(struct tn3270 *tn3270, struct span record);

/* The Attn key. */
void tn3270_send_attention(struct tn3270 *tn3270);
