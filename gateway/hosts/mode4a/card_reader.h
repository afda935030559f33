/*
 * A site's card reader. It looks into its folder only when the host polls, at most twice a second
 * and on the pool. A deck is read and checked whole before its first card is sent.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/mode4a/frame.h"

/* NULL without memory. */
struct card_reader *card_reader_new(const struct terminal *terminal, const char *folder);
void card_reader_free(struct card_reader *reader); /* takes NULL */

const char *card_reader_folder(const struct card_reader *reader);

/* Whether a deck has begun, and the host has yet to confirm its end. */
bool card_reader_is_sending(const struct card_reader *reader);

/* Gives the data of the next READ and returns its E-code, or 0 if there is nothing to send. */
uint8_t card_reader_poll(struct card_reader *reader, enum mode4a_dialect dialect, struct buf *data);

/* The host has the last READ. */
void card_reader_confirm(struct card_reader *reader);

/* The line fell. A deck that was under way will be sent again from its first card. */
void card_reader_rewind(struct card_reader *reader);
