/* A card deck: lines of text, checked whole and then sent in blocks of twelve cards. */
#pragma once

#include "protocols/base/text_reader.h"
#include "protocols/mode4a/frame.h"

enum { DECK_FILE_MAX = 8 * 1024 * 1024, DECK_FAULT_SIZE = TEXT_ERROR_SIZE };

/*
 * Whether the dialect can carry `cards`, which are lines of at most MODE4A_COLUMNS as the text
 * reader gives them. If not, the `fault` names the line.
 */
bool deck_check(enum mode4a_dialect dialect, struct span cards, char fault[static DECK_FAULT_SIZE]);

/* Reads a file, however it was saved, into `cards`, and checks those. */
bool deck_load(enum mode4a_dialect dialect, struct span file, struct buf *cards,
               char fault[static DECK_FAULT_SIZE]);

/* Takes the cards of one READ, and returns its E-code: MODE4A_E2 for the last, else MODE4A_E3. */
uint8_t deck_take_block(enum mode4a_dialect dialect, struct span *cards, struct buf *data);
