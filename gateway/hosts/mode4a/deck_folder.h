/*
 * The decks in a card reader's folder. It is looked into only when the host polls, at most twice a
 * second and off the loop. A deck is read and checked whole before its first card is sent. Then it
 * moves to a subfolder, or if it cannot, is noted in the state folder.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/mode4a/frame.h"

/* NULL without memory. */
struct deck_folder *deck_folder_new(const struct terminal *terminal, const char *path);
void deck_folder_free(struct deck_folder *folder); /* takes NULL */

const char *deck_folder_path(const struct deck_folder *folder);

/* Takes the next deck if one is ready, or else looks for one. `cards` last until it is done. */
bool deck_folder_take(struct deck_folder *folder, enum mode4a_dialect dialect, struct span *cards);

/* A deck that was not `sent` will be taken again. */
void deck_folder_done(struct deck_folder *folder, bool sent);

/* What the host has displayed about the deck that was taken last. It is kept beside that deck. */
void deck_folder_log(struct deck_folder *folder, struct span text);
