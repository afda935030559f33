/* A print head that can go anywhere on its line, turned into text with LF, CR and FF. */
#pragma once

#include "protocols/base/span.h"

/* Starts as all zeros but for `print` and `owner`. */
struct carriage {
    void (*print)(void *owner, struct span text);
    void *owner;
    unsigned column; /* from 0; may be set */

    /* private */
    unsigned written; /* columns of the text's last line */
    size_t len;
    uint8_t text[1024];
};

/* Prints a character, and moves on. What is a control is a blank. */
void carriage_strike(struct carriage *carriage, uint32_t code);

/* Moves the paper by LF or FF, and leaves the column as it is. */
void carriage_feed(struct carriage *carriage, char control);

/* Ends a line that has something on it. */
void carriage_end_line(struct carriage *carriage);

/* Gives `print` all the text so far. */
void carriage_flush(struct carriage *carriage);
