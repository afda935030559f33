/*
 * The terminal's end of an IND$FILE transfer, once the command has been entered. The host picks
 * the mode: CUT, where a frame is a screen, or DFT, where it is a structured field.
 *
 * Either way each request of the host's is answered by an attention, whenever the owner is ready.
 * So a slow file holds the host up, and the transport need not know of transfers at all.
 */
#pragma once

#include "protocols/es7922/station.h"

enum { TRANSFER_QUEUE_MAX = 256 * 1024, TRANSFER_MESSAGE_MAX = 80 };

enum transfer_state {
    TRANSFER_STARTING,
    TRANSFER_RUNNING,
    TRANSFER_COMPLETE,
    TRANSFER_SEGMENTED, /* complete, but the host has split lines that were too long */
    TRANSFER_FAILED,
};

/* CUT mode's codes, by quadrant. */
struct cut_codes {
    uint8_t symbol[4][256]; /* 0 for a byte that the quadrant lacks */
    int16_t byte[4][256];   /* -1 for a symbol that it lacks */
};

struct transfer {
    enum transfer_state state;
    bool sending;
    /* The file's bytes. The owner adds those to send, and takes those received. */
    struct buf queue;
    bool queue_ended; /* the owner will add no more */
    bool cancelled;   /* set by the owner, or by a `fault`; the host is told at its next request */
    const char *fault;
    char message[TRANSFER_MESSAGE_MAX + 1]; /* the host's last word, in ASCII */

    /* private */
    struct station *station;
    bool saw_end; /* the host has been told that the file is at its end */
    struct {
        struct cut_codes codes;
        int quadrant;
        uint8_t held; /* a symbol that did not fit in the frame with its selector */
        bool unacknowledged;
    } cut;
    struct {
        uint16_t request;
        bool pending, for_message;
        uint32_t number;
        struct buf reply;
    } dft;
};

/* The station refers to the transfer until that is released. */
void transfer_init(struct transfer *transfer, struct station *station, bool sending);
void transfer_release(struct transfer *transfer);

/* Answers the host if it has asked and the queue allows. True if that raised an attention. */
bool transfer_step(struct transfer *transfer);

/* Whether the host has asked, and it is the owner's turn to fill or to empty the queue. */
bool transfer_waits_for_owner(const struct transfer *transfer);

/* The rest is for the station, and for the two modes. */

void dft_receive(struct transfer *transfer, struct span field);
bool dft_step(struct transfer *transfer);

/* Answers a host that starts a transfer which nobody has asked for, and would wait for ever. */
void dft_refuse(struct span field, struct buf *reply);

void cut_init(struct transfer *transfer);
bool cut_has_request(const struct transfer *transfer);
bool cut_step(struct transfer *transfer);

void transfer_fault(struct transfer *transfer, const char *fault);

/* Takes the host's last message, in ASCII. */
void transfer_conclude(struct transfer *transfer, bool complete, struct span message);
