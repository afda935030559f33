/*
 * A 3270 display station: a screen, and the state that the host and the keyboard share.
 *
 * It knows no transport. The host's side is station_receive(), and the operator's side is
 * keyboard.h. After an attention key, a TN3270 link sends station_read_modified() unasked, while a
 * channel waits for the host's own Read Modified.
 */
#pragma once

#include "protocols/es7922/query.h"
#include "protocols/es7922/read.h"
#include "protocols/es7922/write.h"

/* Why input is inhibited. */
enum lock {
    LOCK_NONE,
    LOCK_CONNECTING, /* the host has not written yet */
    LOCK_WAIT,       /* the host has not answered an attention key */
    LOCK_SYSTEM,     /* it has answered, and keeps the keyboard */
    LOCK_PROTECTED,  /* the operator typed outside an input field */
    LOCK_OVERFLOW,   /* the operator inserted into a full field */
};

struct paste {
    /* Where the last key left the cursor. */
    enum { PASTE_NONE, PASTE_IN_LINE, PASTE_ON_NEW_LINE, PASTE_PAST_END } state;
    unsigned margin; /* the column where it began */
    bool has_lines;
};

/* The most that the host has written since the last attention. */
enum answer { ANSWER_NOTHING, ANSWER_SOME, ANSWER_NEW_SCREEN };

/* See dialogue.h. */
enum dialogue { DIALOGUE_NONE, DIALOGUE_SSCP_LU, DIALOGUE_NVT };

struct station {
    struct screen screen;
    struct query_device device;
    struct reply_format format;
    uint8_t aid;
    enum lock lock;
    struct paste paste;
    enum dialogue dialogue;
    unsigned line_start;       /* where the operator's part of a dialogue begins */
    struct transfer *transfer; /* NULL unless one is under way */
    bool insert;
    enum answer answer;
    bool alarm; /* whoever sounds it clears it */
};

/* Both are false without memory. The second makes a station of a model, from 2 to 5. */
bool station_init_as(struct station *station, struct query_device device);
bool station_init(struct station *station, unsigned model, unsigned codepage);
void station_release(struct station *station);

/*
 * Carries out one record of the host's: a command and its data. If that calls for an answer, it
 * goes into `reply`, which is empty and has room for READ_REPLY_MAX. Returns NULL, or the fault up
 * to which the record was applied.
 */
const char *station_receive(struct station *station, struct span record, struct buf *reply);

/* A record that is carried out in turns: 64 KB of orders can visit a billion cells. */
struct reception {
    struct buf *reply;
    const char *fault;
    long effort; /* how many more cells may be visited; the caller tops it up */

    /* private */
    bool begun;
    struct writer writer;
    size_t fields_left; /* the structured fields that follow the writer's input, in bytes */
};

/*
 * station_receive() in turns. Start with `reply`, `effort` and zeros, and call it with the same
 * bytes, wherever they are by then, until it returns true. Leave the station alone meanwhile.
 */
bool station_receive_some(struct station *station, struct span record, struct reception *reception);

void station_read_modified(const struct station *station, struct buf *reply);

/* Frees the keyboard, as the Reset key does. */
void station_unlock(struct station *station);
