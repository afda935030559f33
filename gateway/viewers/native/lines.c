#include "gateway/viewers/native/lines.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocols/es7922/panel_scroll.h"

enum { HELP_ROW = SCROLL_ROWS, INPUT_AT = (HELP_ROW + 1) * PANEL_COLUMNS + 6 };
enum { INPUT_WIDTH = PANEL_ROWS * PANEL_COLUMNS - INPUT_AT - 1, INPUT_SIZE = 4 * INPUT_WIDTH };
enum { TYPED_MAX = 4096, PAINT_MS = 20, CONTROL_BITS = 0x1F, AID_PF5 = 0xF5 };

#define HELP "PF3 Leave  PF7/8 Scroll  PF2 No Enter  PF5 Ctrl  PA1 Interrupt"

struct native_lines {
    struct native *native;
    struct timer *timer; /* to paint, and to give the session what waits */
    struct buf typed;
    struct key_decoder decoder;
    struct key held;
    bool holding, stale;
    unsigned back; /* how far the user has scrolled, which holds the host's output */
    struct scroll scroll;
};

static void act_soon(struct native_lines *lines)
{
    if (!timer_running(lines->timer))
        timer_start(lines->timer, PAINT_MS);
}

/* It leaves the cursor and what is being typed alone. */
static void draw_text(struct native_lines *lines, struct panel panel)
{
    const struct session *session = lines->native->viewer.session;
    bool hidden = session && scroll_asks_for_password(&lines->scroll);
    char audience[sizeof "4294967295 watching"] = "", help[2 * PANEL_COLUMNS];

    if (session && session->watcher_count > 0)
        snprintf(audience, sizeof audience, "%u watching", session->watcher_count);
    snprintf(help, sizeof help, HELP "%16s", audience);
    panel_text(panel, panel_at(HELP_ROW, 1), FIELD_INTENSE, help);
    scroll_draw(&lines->scroll, panel, lines->back);
    panel_field_start(panel, INPUT_AT, FIELD_MODIFIED | (hidden ? FIELD_HIDDEN : 0));
    lines->stale = lines->scroll.alarm = false;
}

static void paint(struct native_lines *lines, bool frees_keyboard, bool empties_input)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);

    panel_begin_write(panel,
                      (frees_keyboard ? WCC_RESTORE : 0) | (lines->scroll.alarm ? WCC_ALARM : 0));
    if (empties_input) {
        panel_input(panel, INPUT_AT, INPUT_WIDTH, 0, "");
        panel_cursor(panel, INPUT_AT);
    }
    draw_text(lines, panel);
    output_update(&lines->native->output, panel);
}

void lines_show(struct native_lines *lines)
{
    uint8_t storage[PANEL_RECORD_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    struct panel panel = output_panel(&out);

    panel_begin(panel, true);
    panel_text(panel, INPUT_AT - 5, 0, "===>");
    panel_input(panel, INPUT_AT, INPUT_WIDTH, 0, "");
    panel_cursor(panel, INPUT_AT);
    lines->back = 0;
    draw_text(lines, panel);
    output_show(&lines->native->output, panel);
}

/* Returns what the session has turned down. */
static struct span give_keys(struct native_lines *lines, struct span typed)
{
    while (lines->holding || key_decode(&lines->decoder, &typed, &lines->held) ||
           key_decode_timeout(&lines->decoder, &lines->held)) {
        lines->holding = !viewer_key(&lines->native->viewer, &lines->held);
        if (lines->holding)
            break;
    }
    return typed;
}

static void give_typed(struct native_lines *lines)
{
    struct viewer *viewer = &lines->native->viewer;
    struct span typed = buf_span(&lines->typed);

    if (!viewer->session || (typed.len == 0 && !lines->holding))
        return;
    buf_consume(&lines->typed, viewer->session->input == SESSION_KEYS
                                   ? typed.len - give_keys(lines, typed).len
                                   : viewer_bytes(viewer, typed));
    viewer_keys_done(viewer);
}

static void on_timer(void *owner)
{
    struct native_lines *lines = owner;

    give_typed(lines);
    if (lines->stale && stream_backlog(lines->native->stream) == 0)
        paint(lines, false, false);
}

struct native_lines *lines_new(struct native *native)
{
    struct native_lines *lines = calloc(1, sizeof *lines);
    struct timer *timer = lines ? timer_new(on_timer, lines) : NULL;

    if (!timer) {
        free(lines);
        return NULL;
    }
    lines->native = native;
    lines->timer = timer;
    lines->typed = buf_with_cap(TYPED_MAX);
    scroll_init(&lines->scroll, output_panel(NULL).page);
    return lines;
}

void lines_free(struct native_lines *lines)
{
    if (!lines)
        return;
    timer_free(lines->timer);
    buf_clear(&lines->typed);
    free(lines);
}

bool lines_can_write(const struct native_lines *lines)
{
    return lines->back == 0;
}

void lines_write(struct native_lines *lines, struct span output)
{
    scroll_write(&lines->scroll, output);
    lines->stale = true;
    act_soon(lines);
}

void lines_want_input(struct native_lines *lines)
{
    act_soon(lines);
}

void lines_say(struct native_lines *lines, const char *text, bool alarm)
{
    scroll_say(&lines->scroll, text);
    lines->scroll.alarm |= alarm;
    lines->stale = true;
    act_soon(lines);
}

void lines_drained(struct native_lines *lines)
{
    if (lines->stale)
        act_soon(lines);
}

/* With PF5 the last character is a control. A line that finds no room sounds the alarm. */
static void type(struct native_lines *lines, const struct panel_answer *answer)
{
    char text[INPUT_SIZE + 1];

    panel_field_text(answer, INPUT_AT, output_panel(NULL).page, text, INPUT_SIZE);
    size_t len = strlen(text);

    if (answer->aid == AID_ENTER)
        text[len++] = '\r';
    else if (answer->aid == AID_PF5 && len > 0 && (uint8_t)text[len - 1] < 0x80)
        text[len - 1] &= CONTROL_BITS;
    lines->scroll.alarm |= !buf_append(&lines->typed, span_of(text, len));
    explicit_bzero(text, sizeof text);
    give_typed(lines);
}

static void scroll_to(struct native_lines *lines, unsigned back)
{
    bool resumes = lines->back > 0 && back == 0;

    lines->back = MIN_OF(back, scroll_lines_above(&lines->scroll));
    if (resumes && lines->native->viewer.session)
        viewer_writable(&lines->native->viewer);
}

static void interrupt(struct native_lines *lines, enum session_signal signal)
{
    scroll_to(lines, 0);
    viewer_interrupt(&lines->native->viewer, signal);
}

bool lines_answer(struct native_lines *lines, const struct panel_answer *answer)
{
    bool types = answer->aid == AID_ENTER || answer->aid == AID_PF2 || answer->aid == AID_PF5;

    if (answer->aid == AID_PF7)
        scroll_to(lines, lines->back + SCROLL_ROWS - 1);
    else if (answer->aid == AID_PF8)
        scroll_to(lines, lines->back - MIN_OF(lines->back, SCROLL_ROWS - 1U));
    else if (!lines->native->viewer.session)
        return false;
    else if (answer->aid == AID_PA1)
        interrupt(lines, SESSION_INTERRUPT);
    else
        scroll_to(lines, 0);
    if (types)
        type(lines, answer);
    if (answer->aid == AID_CLEAR)
        lines_show(lines);
    else
        paint(lines, true, types);
    return true;
}

void lines_attention(struct native_lines *lines)
{
    interrupt(lines, SESSION_BREAK);
    paint(lines, true, false);
}
