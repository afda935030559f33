#include "gateway/viewers/ansi/console.h"

#include "protocols/base/utf8.h"

#define DRESS "\033[22;0t\033[?2004h"
#define UNDRESS ANSI_PLAIN "\033[?7h\033[?25h\033[?2004l\033[23;0t"

/* Character set, scrolling region, insert mode, cursor and keypad keys, mouse, alternate screen. */
#define UNTAMPER                                                                                   \
    "\030\017\033(B\0337\033[r\0338\033[4l\033[?1l\033>\033[?7h\033[?25h\033[?2004l"               \
    "\033[?1000l\033[?1002l\033[?1003l\033[?1006l\033[?1047l" ANSI_PLAIN

enum { ROWS_MAX = 256, ESC = 0x1B, SHIFT_OUT = 0x0E };

void console_write(struct console *console, struct span bytes)
{
    console->ops->write(console->owner, bytes);
}

void console_print(struct console *console, const char *text)
{
    size_t len = strlen(text);

    if (len > 0 && !console->alternate)
        console->mid_line = text[len - 1] != '\n';
    console_write(console, span_of(text, len));
}

void console_relay(struct console *console, struct span bytes)
{
    console->tampered = console->tampered || memchr(bytes.data, ESC, bytes.len) ||
                        memchr(bytes.data, SHIFT_OUT, bytes.len);
    console->mid_line = bytes.data[bytes.len - 1] != '\n';
    console_write(console, bytes);
}

void page_column(struct buf *out, const char *text, size_t width)
{
    buf_fill(out, ' ', width - utf8_append_printable(out, span_of_text(text), width));
}

void page_move(struct buf *out, size_t row, size_t column)
{
    buf_printf(out, "\033[%zu;%zuH", row + 1, column + 1);
}

void console_say(struct console *console, struct window window, const char *sentence)
{
    uint8_t storage[8 * SENTENCE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    if (console->alternate) {
        page_move(&line, window.rows - 1, 0);
        buf_append_text(&line, ANSI_PLAIN "\033[K" ANSI_REVERSE);
        utf8_append_printable(&line, span_of_text(sentence), window.columns - 1);
        buf_append_text(&line, ANSI_PLAIN);
    } else {
        buf_append_text(&line, console->mid_line ? "\r\n" : "\r");
        utf8_append_printable(&line, span_of_text(sentence), SIZE_MAX);
        buf_append_text(&line, "\r\n");
        console->mid_line = false;
    }
    console_write(console, buf_span(&line));
}

void console_use_alternate(struct console *console)
{
    if (!console->alternate)
        console_write(console, span_of_text(DRESS "\033[?1049h" ANSI_CLEAR));
    console->alternate = console->dressed = true;
}

static void leave_alternate(struct console *console)
{
    /* The clear is for terminals that have only one screen. */
    if (console->alternate)
        console_write(console, span_of_text(ANSI_CLEAR "\033[?1049l"));
    console->alternate = false;
}

void console_use_main(struct console *console)
{
    leave_alternate(console);
    if (console->dressed)
        console_write(console, span_of_text(UNDRESS));
    console->dressed = false;
}

void console_make_room(struct console *console, struct window window)
{
    char newlines[ROWS_MAX];

    leave_alternate(console);
    memset(newlines, '\n', sizeof newlines);
    console_write(console, span_of(newlines, MIN_OF(window.rows, sizeof newlines)));
    console->dressed = console->mid_line = true;
}

void console_restore(struct console *console)
{
    console_use_main(console);
    if (console->tampered)
        console_write(console, span_of_text(UNTAMPER));
    console->tampered = false;
}
