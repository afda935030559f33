/*
 * Where the text of a listing falls on fanfold paper. A line that is too long goes on in the next,
 * and a page that is too long on the next sheet.
 */
#pragma once

#include "protocols/base/span.h"

enum { PAPER_COLUMNS = 132, PAPER_ROWS = 66 };

/* Starts as all zeros. All count from 0. */
struct paper {
    unsigned sheet, row, column;
};

/* Characters that stand side by side. */
struct paper_run {
    struct span text;
    unsigned sheet, row, column;
};

/* Takes from a listing's text, which may come in pieces of whole characters. False at its end. */
bool paper_take_run(struct paper *paper, struct span *text, struct paper_run *run);

/* Moves over all of `text`. */
void paper_advance(struct paper *paper, struct span text);
