/* A site's card reader. Its decks come from `submit`, or else from the row's folder. */
#pragma once

#include "gateway/session/host.h"
#include "protocols/mode4a/frame.h"

/* Starts as all zeros, and must not move. The members are private. */
struct card_reader {
    enum mode4a_dialect dialect;
    struct batch_reader *submitted; /* NULL unless the row has `users` */
    struct deck_folder *folder;
    enum { READER_IDLE, READER_SENDING, READER_SENT_LAST_BLOCK } state;
    struct span unsent;
    bool from_folder; /* of the deck that was taken last */
    bool unanswered;  /* the host has yet to display what it makes of that deck */
};

/* Follows the site's row; NULL if it has none. A deck under way keeps the old one until its end. */
void card_reader_configure(struct card_reader *reader, const struct terminal *terminal,
                           enum mode4a_dialect dialect);

/* Whether a deck has begun, and the host has yet to confirm its end. */
bool card_reader_is_sending(const struct card_reader *reader);

/* Whether the site must send nothing more until the host has answered the last deck. */
bool card_reader_awaits_answer(const struct card_reader *reader);

/* What the host displays from now on is not about the last deck. */
void card_reader_move_on(struct card_reader *reader);

/* Gives the data of the next READ and returns its E-code, or 0 if there is nothing to send. */
uint8_t card_reader_poll(struct card_reader *reader, struct buf *data);

/* The host has the last READ. */
void card_reader_confirm(struct card_reader *reader);

/* The site has kept a WRITE that was not for its printer. `text` is as on paper. */
void card_reader_hear(struct card_reader *reader, uint8_t e_code, struct span text);

/* Gives up the deck under way. It goes again, unless it was submitted and may have run. */
void card_reader_abort(struct card_reader *reader, const char *why);

/* Why decks have to wait, for those who submit them; NULL if they do not. */
void card_reader_stall(struct card_reader *reader, const char *why);
