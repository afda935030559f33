/*
 * The user's terminal: what it speaks, and what has been done to it, so that it can be left as it
 * was found. All who write to it write UTF-8 and ECMA-48, and it translates.
 */
#pragma once

#include "gateway/viewers/ansi/ansi_viewer.h"
#include "protocols/ansi/translator.h"

#define ANSI_PLAIN "\033[0m"
#define ANSI_BOLD "\033[1m"
#define ANSI_REVERSE "\033[7m"
#define ANSI_CLEAR ANSI_PLAIN "\033[H\033[2J"

struct console {
    const struct console_ops *ops;
    void *owner;
    struct translator translator;
    enum console_kind kind;
    bool binary;    /* it carries a stream that no word of the gateway's may enter */
    bool alternate; /* on the alternate screen, or on the only one as if it were that */
    bool dressed;   /* the window title is saved, and bracketed paste is on */
    bool clicks;    /* the mouse is reported */
    bool keypad;    /* the keypad's keys differ from the others */
    bool tampered;  /* a host has sent escape sequences to the main screen */
    bool mid_line;  /* the main screen's cursor is not at the left edge */
};

static inline const struct termtype *console_type(const struct console *console)
{
    return console->translator.type;
}

static inline bool console_busy(const struct console *console)
{
    return console->ops->busy(console->owner);
}

/* The terminal has been reset. */
void console_forget(struct console *console);

void console_write(struct console *console, struct span bytes);
void console_print(struct console *console, const char *text);

/* For what a host sends to the main screen. With `verbatim` it knows the terminal's own sequences.
 */
void console_relay(struct console *console, struct span bytes, bool verbatim);

/* A sentence on a line of its own or, on the alternate screen, over the window's last row. */
void console_say(struct console *console, struct window window, const char *sentence);

/* Lines that each end in \n, on the main screen. Takes NULL. */
void console_say_lines(struct console *console, const char *lines);

/* Writes at the top right, and comes back. False if the terminal cannot. */
bool console_mark(struct console *console, struct window window, const char *text, bool reverse);

void console_use_alternate(struct console *console);
void console_use_main(struct console *console);

/* Both last until the main screen is used. */
void console_report_clicks(struct console *console, bool on);
void console_use_keypad(struct console *console, bool on);

/* Leaves the alternate screen for a blank main one, with what it held scrolled out of harm's way.
 */
void console_make_room(struct console *console, struct window window);

/* Goes to the main screen and undoes the modes that a host may have set. */
void console_restore(struct console *console);

/* Appends `text`, made printable, cut or padded to `width` columns. */
void page_column(struct buf *out, const char *text, size_t width);
void page_move(struct buf *out, size_t row, size_t column); /* from 0 */

/* From `column` on, without the last one, which some terminals cannot write and stay put. */
static inline size_t page_width(struct window window, size_t column)
{
    return MAX_OF(window.columns, column + 2) - column - 1;
}

/* Wraps `text`, made printable, from `row` on. Returns the row below it. */
size_t page_paragraph(struct buf *out, struct window window, size_t row, size_t column,
                      const char *text);

/* The same in reverse, over the window's last rows. */
void page_footnote(const struct console *console, struct buf *out, struct window window,
                   const char *text);
