/* A deck on its way through a card reader's queue. A driver sees the reader through device.h. */
#pragma once

#include "gateway/login/client.h"
#include "gateway/session/batch/listing.h"
#include "protocols/base/list.h"

enum {
    DECK_BYTES_MAX = 8 * 1024 * 1024,
    DECK_CARDS_MAX = 200000,
    DECK_BYTES_OF_ALL_MAX = 8 * DECK_BYTES_MAX,
    DECKS_MAX = 256,
    DECKS_PER_PERSON_MAX = 32,
};

enum deck_state {
    DECK_IS_PUNCHING,
    DECK_IS_QUEUED,
    DECK_IS_NEXT, /* its names are claimed; it may be taken once that is on the disk */
    DECK_IS_SENDING,
    DECK_IS_SENT,
    DECK_IS_REFUSED, /* none of it was sent, for the reason in `why`, as with the next */
    DECK_IS_IN_DOUBT,
};

struct deck {
    uint64_t serial;
    struct batch_place place;
    enum deck_state state;
    struct deck_jobs jobs;
    bool claimed; /* listings are expected for `jobs` */
    size_t card_count;
    char why[SENTENCE_SIZE];

    /* private */
    struct list link;
    struct batch_reader *reader; /* NULL once its fate is known */
    struct client *client;       /* NULL once its user has left */
    struct batch_owner owner;
    struct buf cards;
    uint64_t due_ms, ticket;
};

/* An empty deck for the reader that the client means. NULL, with a sentence. */
struct deck *deck_new(struct client *client, char refusal[static SENTENCE_SIZE]);

/* Adds a line of at most CARD_COLUMNS characters, or refuses the deck. */
void deck_punch(struct deck *deck, struct span line);

/* The last card has been punched. Its user waits until `due_ms`. */
void deck_queue(struct deck *deck, uint64_t due_ms);

/* Refuses a deck that has yet to be taken, if its user no longer has the right to send it. */
void deck_review(struct deck *deck);

/* A phrase that says what a deck which has yet to be sent is waiting for; may be empty. */
void deck_describe_wait(const struct deck *deck, char phrase[static SENTENCE_SIZE]);

/* Takes the next line that the host has said of the deck. False if there is none. */
bool deck_take_remark(const struct deck *deck, char line[static SENTENCE_SIZE]);

/* A deck that is being sent goes on to its end. Any other is withdrawn. Takes NULL. */
void deck_release(struct deck *deck);
