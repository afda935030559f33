/* What a listener needs from the code that speaks its protocol. */
#pragma once

#include "gateway/login/client.h"

enum { FRONT_END_ERROR_SIZE = 512, FINGERPRINT_SIZE = 128 };

/* What a listener serves with: its keys, loaded. */
struct credentials {
    void *keys;                         /* the front end's own */
    char fingerprint[FINGERPRINT_SIZE]; /* empty if there are no keys */
    time_t expires;                     /* 0 without a certificate */
};

struct front_end {
    /* Optional. Reads or makes the keys. It blocks, and may run on any thread. */
    bool (*load)(struct credentials *credentials, const struct config *config,
                 const struct listener_config *listener, char error[static FRONT_END_ERROR_SIZE]);
    void (*unload)(void *keys);

    /* Takes over the socket and the client. `keys` may be unloaded at any time after the call. */
    void (*serve)(int fd, struct client *client, void *keys);

    /* Optional. What to send before hanging up on a client that is turned away at the door. */
    void (*refusal)(struct buf *out, const char *sentence);

    /*
     * In place of `serve`, for a protocol in which most connections are no visit. It makes its own
     * clients, under listeners_find(). The other arguments last for the call.
     */
    void (*receive)(int fd, const union address *peer, const struct listener_config *listener,
                    void *keys);

    /* In place of `serve`, for lines that are no ports. Follows each applied configuration. */
    void (*configure)(struct config *config);

    /* Optional. Before each of its ports opens: false, with a line in `errors`, keeps it shut. */
    bool (*start)(struct buf *errors);
    /* Optional. Every port has closed for good. Drops what has no client to be dismissed. */
    void (*stop)(void);
};

/* The program's own table, in main.c. */
extern const struct front_end *const front_ends[LISTENER_PROTOCOL_COUNT];

/* A `refusal` for protocols whose clients show a line of text. */
void front_end_refuse_in_text(struct buf *out, const char *sentence);
