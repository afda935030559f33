/* The user's terminal: what has been done to it, so that it can be left as it was found. */
#pragma once

#include "gateway/viewers/ansi/ansi_viewer.h"

#define ANSI_PLAIN "\033[0m"
#define ANSI_BOLD "\033[1m"
#define ANSI_REVERSE "\033[7m"
#define ANSI_CLEAR ANSI_PLAIN "\033[H\033[2J"

struct console {
    const struct console_ops *ops;
    void *owner;
    bool alternate; /* on the alternate screen */
    bool dressed;   /* the window title is saved, and bracketed paste is on */
    bool tampered;  /* a host has sent escape sequences to the main screen */
    bool mid_line;  /* the main screen's cursor is not at the left edge */
};

void console_write(struct console *console, struct span bytes);
void console_print(struct console *console, const char *text);

/* For what a host sends to the main screen. */
void console_relay(struct console *console, struct span bytes);

/* A sentence on a line of its own or, on the alternate screen, over the window's last row. */
void console_say(struct console *console, struct window window, const char *sentence);

void console_use_alternate(struct console *console);
void console_use_main(struct console *console);

/* Leaves the alternate screen for a blank main one, with what it held scrolled out of harm's way.
 */
void console_make_room(struct console *console, struct window window);

/* Goes to the main screen and undoes the modes that a host may have set. */
void console_restore(struct console *console);

/* Appends `text`, made printable, cut or padded to `width` columns. */
void page_column(struct buf *out, const char *text, size_t width);
void page_move(struct buf *out, size_t row, size_t column); /* from 0 */
