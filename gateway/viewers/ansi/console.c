#include "gateway/viewers/ansi/console.h"

#include "protocols/ansi/wrap.h"
#include "protocols/base/utf8.h"

/* What any VT100 has: character set, scrolling region, insert mode, cursor and keypad keys, wrap.
 */
#define UNTAMPER "\030\017\033(B\0337\033[r\0338\033[4l\033[?1l\033>\033[?7h"
/* The cursor, bracketed paste, the mouse, and the alternate screen. */
#define UNTAMPER_EMULATOR                                                                          \
    "\033[?25h\033[?2004l\033[?1000l\033[?1002l\033[?1003l\033[?1006l\033[?1047l"

enum { ROWS_MAX = 256, ESC = 0x1B, SHIFT_OUT = 0x0E, CAPABILITY_MAX = 2048, SAYING_MAX = 8 * 1024 };

static void send_bytes(struct console *console, struct span bytes)
{
    if (bytes.len > 0)
        console->ops->write(console->owner, bytes);
}

static void send_if(struct console *console, bool wanted, const char *text)
{
    if (wanted)
        send_bytes(console, span_of_text(text));
}

static void send_capability(struct console *console, enum capability capability)
{
    uint8_t storage[CAPABILITY_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    termtype_put(console_type(console), capability, NULL, console->translator.padding, &out);
    send_bytes(console, buf_span(&out));
}

static void send_translated(struct console *console, struct span bytes, bool verbatim)
{
    if (console->binary || translator_is_idle(&console->translator)) {
        send_bytes(console, bytes);
        return;
    }
    while (bytes.len > 0) {
        uint8_t storage[2 * TRANSLATOR_ROOM_MIN];
        struct buf out = buf_over(storage, sizeof storage);

        translate(&console->translator, &bytes, verbatim, &out);
        send_bytes(console, buf_span(&out));
    }
}

void console_forget(struct console *console)
{
    const struct translator *old = &console->translator;

    *console = (struct console){
        .ops = console->ops,
        .owner = console->owner,
        .translator = {.type = old->type, .charset = old->charset, .padding = old->padding},
        .kind = console->kind,
        .binary = console->binary};
}

void console_write(struct console *console, struct span bytes)
{
    send_translated(console, bytes, false);
}

void console_print(struct console *console, const char *text)
{
    size_t len = strlen(text);

    if (len > 0 && !console->alternate)
        console->mid_line = text[len - 1] != '\n';
    console_write(console, span_of(text, len));
}

void console_relay(struct console *console, struct span bytes, bool verbatim)
{
    console->tampered = console->tampered || memchr(bytes.data, ESC, bytes.len) ||
                        memchr(bytes.data, SHIFT_OUT, bytes.len);
    console->mid_line = bytes.data[bytes.len - 1] != '\n';
    send_translated(console, bytes, verbatim);
}

void page_column(struct buf *out, const char *text, size_t width)
{
    buf_fill(out, ' ', width - utf8_append_printable(out, span_of_text(text), width));
}

void page_move(struct buf *out, size_t row, size_t column)
{
    buf_printf(out, "\033[%zu;%zuH", row + 1, column + 1);
}

size_t page_paragraph(struct buf *out, struct window window, size_t row, size_t column,
                      const char *text)
{
    struct span rest = span_of_text(text);

    do {
        page_move(out, row++, column);
        utf8_append_printable(out, wrap_take_line(&rest, page_width(window, column)), SIZE_MAX);
    } while (rest.len > 0 && row < window.rows);
    return row;
}

void page_footnote(const struct console *console, struct buf *out, struct window window,
                   const char *text)
{
    struct span rest = span_of_text(text);
    size_t width = page_width(window, 0), rows = MAX_OF(wrap_count_lines(rest, width), (size_t)1);

    for (size_t row = window.rows - MIN_OF(rows, window.rows); row < window.rows; row++) {
        page_move(out, row, 0);
        buf_append_text(out, ANSI_PLAIN "\033[K" ANSI_REVERSE);
        size_t len = utf8_append_printable(out, wrap_take_line(&rest, width), width);
        buf_append_text(out, ANSI_PLAIN);
        if (!console_type(console)->abilities.erases_line && len < width)
            buf_fill(out, ' ', width - len);
    }
}

void console_say(struct console *console, struct window window, const char *sentence)
{
    uint8_t storage[SAYING_MAX];
    struct buf line = buf_over(storage, sizeof storage);

    if (console->alternate) {
        page_footnote(console, &line, window, sentence);
        console_write(console, buf_span(&line));
        return;
    }
    buf_append_text(&line, console->binary ? "" : console->mid_line ? "\r\n" : "\r");
    utf8_append_printable(&line, span_of_text(sentence), SIZE_MAX);
    buf_append_text(&line, "\r\n");
    console->mid_line = false;
    if (!console->binary)
        console_write(console, buf_span(&line));
    else if (console->ops->aside && sentence[0])
        console->ops->aside(console->owner, buf_span(&line));
}

void console_say_lines(struct console *console, const char *lines)
{
    uint8_t storage[2 * BANNER_MAX + 4];
    struct buf text = buf_over(storage, sizeof storage);

    if (!lines)
        return;
    buf_append_text(&text, console->mid_line ? "\r\n" : "");
    for (struct span rest = span_of_text(lines); rest.len > 0; span_split(&rest, 1)) {
        buf_append(&text, span_split_at(&rest, '\n'));
        buf_append_text(&text, "\r\n");
    }
    console->mid_line = false;
    if (!console->binary)
        console_write(console, buf_span(&text));
    else if (console->ops->aside)
        console->ops->aside(console->owner, buf_span(&text));
}

bool console_mark(struct console *console, struct window window, const char *text, bool reverse)
{
    const struct termtype *type = console_type(console);
    uint8_t storage[SENTENCE_SIZE];
    struct buf mark = buf_over(storage, sizeof storage);

    if (!type->ecma || !type->strings[CAP_SC] || !type->strings[CAP_RC] ||
        strlen(text) >= window.columns)
        return false;
    page_move(&mark, 0, window.columns - 1 - strlen(text));
    buf_printf(&mark, ANSI_PLAIN "%s%s" ANSI_PLAIN, reverse ? ANSI_REVERSE : "", text);
    send_capability(console, CAP_SC);
    console_write(console, buf_span(&mark));
    send_capability(console, CAP_RC);
    return true;
}

/* The page reports clicks by itself. */
void console_report_clicks(struct console *console, bool on)
{
    on &= console_type(console)->has_mouse && console->kind != CONSOLE_BROWSER;
    send_if(console, on != console->clicks,
            on ? "\033[?1000h\033[?1006h" : "\033[?1006l\033[?1000l");
    console->clicks = on;
}

void console_use_keypad(struct console *console, bool on)
{
    on &= console->kind != CONSOLE_BROWSER;
    if (on != console->keypad)
        send_capability(console, on ? CAP_SMKX : CAP_RMKX);
    console->keypad = on;
}

static void dress(struct console *console, bool on)
{
    const struct termtype *type = console_type(console);

    if (on == console->dressed)
        return;
    if (!on)
        console_write(console, span_of_text(ANSI_PLAIN));
    send_if(console, type->has_title, on ? "\033[22;0t" : "\033[23;0t");
    send_if(console, type->has_paste, on ? "\033[?2004h" : "\033[?2004l");
    console->dressed = on;
}

void console_use_alternate(struct console *console)
{
    if (console->alternate)
        return;
    dress(console, true);
    send_if(console, console->tampered && console_type(console)->emulator, "\033[?25h");
    send_capability(console, CAP_SMCUP);
    console_write(console, span_of_text(ANSI_CLEAR));
    console->alternate = true;
}

static void leave_alternate(struct console *console)
{
    console_report_clicks(console, false);
    console_use_keypad(console, false);
    if (!console->alternate)
        return;
    /* The clear is for terminals that have only one screen. */
    console_write(console, span_of_text(ANSI_CLEAR));
    send_capability(console, CAP_RMCUP);
    console->mid_line &= console_type(console)->strings[CAP_RMCUP] != NULL;
    console->alternate = false;
}

void console_use_main(struct console *console)
{
    leave_alternate(console);
    dress(console, false);
}

void console_make_room(struct console *console, struct window window)
{
    char newlines[ROWS_MAX];

    leave_alternate(console);
    dress(console, true);
    memset(newlines, '\n', sizeof newlines);
    console_write(console, span_of(newlines, MIN_OF(window.rows, sizeof newlines)));
    console->mid_line = true;
}

void console_restore(struct console *console)
{
    console_use_main(console);
    if (!console->tampered)
        return;
    send_if(console, console_type(console)->ecma, UNTAMPER);
    send_if(console, console_type(console)->emulator, UNTAMPER_EMULATOR);
    if (console_type(console)->ecma)
        send_bytes(console, span_of_text(ANSI_PLAIN));
    else
        send_capability(console, CAP_SGR0);
    console->tampered = false;
}
