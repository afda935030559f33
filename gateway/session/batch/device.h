/*
 * What a host's card reader and printers see of the machine room. The queue of decks, the cutting
 * of output into listings, their owners, the disk and all rights are behind this interface.
 *
 * `wake` comes from the loop, never from inside a call made here.
 */
#pragma once

#include "gateway/config/config.h"
#include "protocols/batch/page.h"

enum { CARD_COLUMNS = 80, CARD_FAULT_SIZE = 120 };

/*
 * Where a device stands. Rights are looked up by it each time that they are used: for the host's
 * own devices in its `reader` and `printers`, and for those of a site in the `users` of its row.
 */
struct batch_place {
    char host[CONFIG_NAME_SIZE];
    unsigned site; /* the number of its terminal; 0 for the host's own */
};

struct batch_reader_ops {
    /*
     * Appends a line of UTF-8 to `cards`, as the reader wants it, in at most CARD_COLUMNS bytes.
     * False, with a `fault` such as "column 7: the reader has no U+0416", if it cannot.
     */
    bool (*punch)(void *owner, struct span line, struct buf *cards,
                  char fault[static CARD_FAULT_SIZE]);
    /* Optional. batch_reader_has_deck() has become true. */
    void (*wake)(void *owner);
};

enum deck_outcome {
    DECK_SENT,     /* the host has read all of it */
    DECK_NOT_SENT, /* the host has kept none of it; it waits for another try */
    DECK_UNKNOWN,  /* it is not tried again, and its user is told */
};

/* NULL without memory. */
struct batch_reader *batch_reader_new(const struct batch_place *place,
                                      const struct batch_reader_ops *ops, void *owner);

/* Tells the users whose decks wait. One that has been taken is DECK_UNKNOWN. Takes NULL. */
void batch_reader_free(struct batch_reader *reader);

bool batch_reader_has_deck(const struct batch_reader *reader);

/*
 * Takes the next deck, unless it has been withdrawn or its user has lost the right. Its `cards`
 * each end in LF, and last until batch_reader_done().
 */
bool batch_reader_take(struct batch_reader *reader, struct span *cards);

/* `why` is a phrase for the user and the log, or NULL with DECK_SENT. */
void batch_reader_done(struct batch_reader *reader, enum deck_outcome outcome, const char *why);

/*
 * Whether a site may now send a deck from its folder. If so, the job is claimed for the printer's
 * users, and submitted decks wait for its listing, which would otherwise pass for theirs.
 */
bool batch_reader_admit(struct batch_reader *reader, struct span cards);

/* A line that the host has displayed about the deck that was taken last, for that deck's user. */
void batch_reader_said(struct batch_reader *reader, struct span line);

/* Why decks have to wait, such as "the line is down"; NULL when they no longer do. */
void batch_reader_stalled(struct batch_reader *reader, const char *why);

/*
 * `name` is the printer's in `printers`. A site's has none (NULL), and its listings end only by
 * batch_printer_end(). `wake`, which may be NULL, says that there is room again. NULL without
 * memory.
 */
struct batch_printer *batch_printer_new(const struct batch_place *place, const char *name,
                                        void (*wake)(void *owner), void *owner);

/* A listing under way is cut. What waits for the disk is still written. Takes NULL. */
void batch_printer_free(struct batch_printer *printer);

/* False while the disk is behind or full. The host should then be made to wait. */
bool batch_printer_has_room(const struct batch_printer *printer);

/* Whether a submitted job has yet to print there, so that the next listing may be private. */
bool batch_printer_is_awaited(const struct batch_printer *printer);

/* Text with LF, FF, and CR for overprinting, in pieces of any size. It is taken even without room.
 */
void batch_printer_write(struct batch_printer *printer, struct span text);

/* The host has ended its listing. Or with `cut`, a phrase such as "the line fell", it broke off. */
void batch_printer_end(struct batch_printer *printer, const char *cut);

/*
 * For output that can be read again. Gives the end of the last listing that was stored, which is
 * where writing goes on. A listing under way is then dropped, and not cut, when the printer is
 * freed.
 */
struct print_mark batch_printer_resume(struct batch_printer *printer);

/* That output has been started afresh, and the next byte is its first. */
void batch_printer_rewind(struct batch_printer *printer);

/*
 * All that it holds so far has been written. After either call above, no deck is sent until this
 * one, or an old listing could be taken for the deck's.
 */
void batch_printer_caught_up(struct batch_printer *printer);
