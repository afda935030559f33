/* A card deck: a text file with one card a line, checked whole and then sent in blocks of twelve.
 */
#pragma once

#include "protocols/mode4a/frame.h"

enum { DECK_FILE_MAX = 8 * 1024 * 1024, DECK_FAULT_SIZE = 160 };

/*
 * Turns a file, however it was saved, into `cards`: lines of ASCII without trailing blanks.
 * False, with a `fault` that names the line, if some of it cannot be punched.
 */
bool deck_load(enum mode4a_dialect dialect, struct span file, struct buf *cards,
               char fault[static DECK_FAULT_SIZE]);

/* Takes the cards of one READ, and returns its E-code: MODE4A_E2 for the last, else MODE4A_E3. */
uint8_t deck_take_block(enum mode4a_dialect dialect, struct span *cards, struct buf *data);
