/* A card deck: lines of text, checked whole and then sent in blocks of twelve cards. */
#pragma once

#include "protocols/base/text_reader.h"
#include "protocols/mode4a/frame.h"

enum { DECK_FILE_MAX = 8 * 1024 * 1024, DECK_FAULT_SIZE = TEXT_ERROR_SIZE };

/* A separator card is ESC, one of these, and 79 blanks. */
enum { DECK_END_OF_RECORD = 0x57, DECK_END_OF_FILE = 0x56 };

/* Whether the dialect can carry a line from the text reader. If not, `fault` names the column. */
bool deck_check_card(enum mode4a_dialect dialect, struct span card, char *fault, size_t size);

/* Reads a file, however it was saved, into `cards`. False, with a `fault` that names the line. */
bool deck_load(enum mode4a_dialect dialect, struct span file, struct buf *cards,
               char fault[static DECK_FAULT_SIZE]);

/* Takes the cards of one READ, and returns its E-code: MODE4A_E2 for the last, else MODE4A_E3. */
uint8_t deck_take_block(enum mode4a_dialect dialect, struct span *cards, struct buf *data);
