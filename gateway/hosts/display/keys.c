#include "gateway/hosts/display/keys.h"

#include "gateway/net/timer.h"

/* Cells, which take well under a millisecond. The loop's clock moves once in each of its turns. */
enum { EFFORT_PER_MS = 400000 };

void display_wake(struct display *display, uint64_t delay_ms)
{
    uint64_t wake_ms = timer_now_ms() + delay_ms;

    if (timer_running(display->timer) && display->wake_ms <= wake_ms)
        return;
    display->wake_ms = wake_ms;
    timer_start(display->timer, delay_ms);
}

bool display_is_past(struct display *display, uint64_t deadline_ms)
{
    uint64_t now = timer_now_ms();

    if (now < deadline_ms)
        display_wake(display, deadline_ms - now);
    return now >= deadline_ms;
}

bool display_has_effort(struct display *display)
{
    if (display->effort_ms != timer_now_ms()) {
        display->effort_ms = timer_now_ms();
        display->effort = EFFORT_PER_MS;
    }
    if (display->effort <= 0)
        display_wake(display, 1);
    return display->effort > 0;
}

bool display_is_halted(const struct display *display)
{
    return display->unfinished || (display->session && display->session->blocked);
}

bool display_host_has_keyboard(const struct display *display)
{
    return keyboard_must_wait(&display->station, (struct stroke){.action = ACTION_AID});
}

/* A key may have to go over the whole screen to find its field. */
void display_press(struct display *display, struct stroke stroke)
{
    display->effort -= display->station.screen.size;
    if (keyboard_press(&display->station, stroke)) {
        display->sent_aid = true;
        display->events->aid(display);
    } else if (stroke.action == ACTION_ATTN) {
        display->events->attn(display);
    }
}

uint32_t display_encode(const struct display *display, const char *text, struct buf *out)
{
    struct span rest = span_of_text(text);

    for (uint32_t code; utf8_take(&rest, &code);) {
        struct stroke stroke = keyboard_character(code, display->page);
        bool escaped = stroke.value & STROKE_ESCAPED;

        if (stroke.action != ACTION_CHARACTER ||
            (escaped && display->station.dialogue != DIALOGUE_NONE))
            return code;
        if (escaped)
            buf_append_u8(out, ORDER_GE);
        buf_append_u8(out, (uint8_t)stroke.value);
    }
    return 0;
}
