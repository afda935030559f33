#include "gateway/hosts/display/type_ahead.h"

#include "gateway/hosts/display/command_run.h"
#include "gateway/hosts/display/keys.h"
#include "gateway/net/timer.h"

static bool is_users_turn(const struct display *display)
{
    return display->stage == DISPLAY_IN_USE && !display_is_halted(display) &&
           !command_run_holds_keyboard(display);
}

static bool must_wait(const struct display *display, struct stroke stroke)
{
    return keyboard_must_wait(&display->station, stroke) ||
           (!is_users_turn(display) && stroke.action < ACTION_RESET);
}

/* Not for someone to whom the user has lent the keyboard. */
static void detach(struct session *session)
{
    if (session->keyboard == session->viewer)
        session_leave(session);
}

static void press(struct display *display, struct stroke stroke)
{
    if (stroke.action == ACTION_REPAINT)
        session_repaint(display->session);
    else if (stroke.action == ACTION_ALPHABET)
        display->shown.cyrillic = display->keymap.cyrillic = stroke.value;
    else if (stroke.action == ACTION_DETACH)
        detach(display->session);
    else if (display->stage == DISPLAY_IN_USE)
        display_press(display, stroke);
}

static bool first_may_go(const struct display *display, struct stroke *stroke)
{
    struct span waiting = buf_span(&display->type_ahead.strokes);

    if (!waiting.data || waiting.len < sizeof *stroke)
        return false;
    memcpy(stroke, waiting.data, sizeof *stroke);
    return !must_wait(display, *stroke);
}

static void press_waiting(struct display *display)
{
    uint64_t *release_ms = &display->type_ahead.release_ms;
    struct stroke stroke;

    while (first_may_go(display, &stroke)) {
        if (*release_ms == 0)
            *release_ms = timer_now_ms() + DISPLAY_UNLOCK_DELAY_MS;
        if (!display_is_past(display, *release_ms) || !display_has_effort(display))
            return;
        buf_consume(&display->type_ahead.strokes, sizeof stroke);
        press(display, stroke);
    }
    *release_ms = 0;
}

void type_ahead_advance(struct display *display)
{
    press_waiting(display);
    if (display->type_ahead.refused && buf_room(&display->type_ahead.strokes) > 0 &&
        display_has_effort(display)) {
        display->type_ahead.refused = false;
        session_want_input(display->session);
    }
}

static bool is_taken_as_sysreq(struct display *display, struct stroke stroke)
{
    return stroke.action == ACTION_AID && stroke.value == AID_SYSREQ && is_users_turn(display) &&
           display->events->sysreq && display->events->sysreq(display);
}

/* Reset throws away the keys that wait, as on a real keyboard. */
static bool accept_stroke(struct display *display, struct stroke stroke)
{
    struct buf *strokes = &display->type_ahead.strokes;

    if (is_taken_as_sysreq(display, stroke))
        return true;
    if (stroke.action == ACTION_RESET)
        buf_clear(strokes);
    if (stroke.action == ACTION_RESET && command_run_holds_keyboard(display)) {
        command_run_interrupt(display);
        return true;
    }
    if (must_wait(display, stroke) || (buf_len(strokes) > 0 && stroke.action < ACTION_RESET))
        return buf_append(strokes, span_of(&stroke, sizeof stroke));
    if (stroke.action < ACTION_RESET && !display_has_effort(display))
        return false;
    press(display, stroke);
    return true;
}

bool type_ahead_accept(struct display *display, struct stroke stroke)
{
    bool accepted = accept_stroke(display, stroke);

    display->type_ahead.refused |= !accepted;
    return accepted;
}
