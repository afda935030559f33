#include "gateway/hosts/display/display.h"

#include "gateway/net/timer.h"
#include "protocols/es7922/dialogue.h"

enum { TYPE_AHEAD_MAX = 4096, FAULTS_LOGGED_MAX = 10 };

/* Most hosts answer sooner, and their screen then goes out with the last keys in one piece. */
enum { ANSWER_PATIENCE_MS = 50 };

static void on_timer(void *display)
{
    display_settle(display);
}

bool display_init(struct display *display, struct session *session, struct screen_size size,
                  const struct display_settings *settings, const struct display_events *events)
{
    const struct codepage *page = settings->page;

    *display = (struct display){
        .session = session,
        .page = page,
        .events = events,
        .type_ahead = buf_with_cap(TYPE_AHEAD_MAX * sizeof(struct stroke)),
        .timer = timer_new(on_timer, display),
    };
    display->shown = (struct session_screen){.station = &display->station, .font = &display->font};
    font_init(&display->font, page);
    return display->timer &&
           station_init_as(&display->station,
                           (struct query_device){size, page->number, settings->transfer_buffer});
}

void display_release(struct display *display)
{
    command_run_end_all(display);
    timer_free(display->timer);
    buf_clear(&display->type_ahead);
    station_release(&display->station);
}

static void note_answer(struct display *display)
{
    command_run_note_output(display);
    if (display->connected)
        return;
    display->connected = true;
    session_connected(display->session);
}

void display_log_fault(struct display *display, const char *fault)
{
    if (display->faults == FAULTS_LOGGED_MAX)
        return;
    display->faults++;
    log_warning("broken_record", &display->session->subject, "%s%s", fault,
                display->faults == FAULTS_LOGGED_MAX ? "; no more are logged for this session"
                                                     : "");
}

bool display_receive(struct display *display, struct span record, struct buf *reply)
{
    const char *fault = station_receive(&display->station, record, reply);

    note_answer(display);
    if (fault)
        display_log_fault(display, fault);
    return !fault;
}

void display_receive_text(struct display *display, struct span text)
{
    note_answer(display);
    dialogue_write(&display->station, display->page, text);
}

static void raise_aid(struct display *display)
{
    display->sent_aid = true;
    display->events->aid(display);
}

static void press(struct display *display, struct stroke stroke)
{
    if (stroke.action == ACTION_REPAINT)
        session_repaint(display->session);
    else if (stroke.action == ACTION_ALPHABET)
        display->shown.cyrillic = display->keymap.cyrillic = stroke.value;
    else if (stroke.action == ACTION_DETACH)
        session_leave(display->session);
    else if (keyboard_press(&display->station, stroke))
        raise_aid(display);
    else if (stroke.action == ACTION_ATTN)
        display->events->attn(display);
}

static bool first_waiting(const struct display *display, struct stroke *stroke)
{
    struct span waiting = buf_span(&display->type_ahead);

    if (!waiting.data || waiting.len < sizeof *stroke)
        return false;
    memcpy(stroke, waiting.data, sizeof *stroke);
    return true;
}

static bool must_wait(const struct display *display, struct stroke stroke)
{
    return keyboard_must_wait(&display->station, stroke) ||
           (command_run_holds_keyboard(display) && stroke.action < ACTION_RESET);
}

static void type_waiting_keys(struct display *display)
{
    uint64_t now = timer_now_ms();
    struct stroke stroke;

    if (!first_waiting(display, &stroke) || must_wait(display, stroke))
        display->release_ms = 0;
    else if (display->release_ms == 0)
        display->release_ms = now + DISPLAY_UNLOCK_DELAY_MS;
    if (now < display->release_ms) {
        timer_start(display->timer, display->release_ms - now);
        return;
    }
    display->release_ms = 0;
    while (first_waiting(display, &stroke) && !must_wait(display, stroke)) {
        buf_consume(&display->type_ahead, sizeof stroke);
        press(display, stroke);
    }
}

static void show(struct display *display)
{
    bool alarm = display->station.alarm;

    display->sent_aid = false;
    display->shown.held = command_run_holds_keyboard(display);
    if (display->release_ms == 0)
        timer_stop(display->timer);
    if (!display->connected)
        return;
    display->station.alarm = false;
    session_show(display->session, &display->shown, alarm);
}

void display_settle(struct display *display)
{
    command_run_advance(display);
    type_waiting_keys(display);
    if (display->refused_key && buf_room(&display->type_ahead) > 0) {
        display->refused_key = false;
        session_want_input(display->session);
    }
    if (!display->shown.held || !command_run_uses_screen(display))
        show(display);
}

/* Reset throws away the keys that wait, as on a real keyboard. False if there is no room. */
static bool accept_stroke(struct display *display, struct stroke stroke)
{
    if (stroke.action == ACTION_AID && stroke.value == AID_SYSREQ &&
        !command_run_holds_keyboard(display) && display->sysreq && display->sysreq(display))
        return true;
    if (stroke.action == ACTION_RESET)
        buf_clear(&display->type_ahead);
    if (stroke.action == ACTION_RESET && command_run_holds_keyboard(display)) {
        command_run_interrupt(display);
        return true;
    }
    if (must_wait(display, stroke) ||
        (buf_len(&display->type_ahead) > 0 && stroke.action < ACTION_RESET))
        return buf_append(&display->type_ahead, span_of(&stroke, sizeof stroke));
    press(display, stroke);
    return true;
}

bool display_key(struct session *session, const struct key *key)
{
    struct display *display = session->link;
    struct stroke stroke;

    display->refused_key = keymap_translate(&display->keymap, key, display->page, &stroke) &&
                           !accept_stroke(display, stroke);
    return !display->refused_key;
}

void display_keys_done(struct session *session)
{
    struct display *display = session->link;

    if (!display->sent_aid || display->station.lock != LOCK_WAIT)
        show(display);
    else if (!timer_running(display->timer))
        timer_start(display->timer, ANSWER_PATIENCE_MS);
}

bool display_special_key(const struct session *session, size_t index, struct special_key *key)
{
    const struct display *display = session->link;
    struct named_stroke named;

    if (!keymap_named_stroke(&display->keymap, index, &named))
        return false;
    *key = (struct special_key){named.name, named.binding};
    return true;
}

void display_send_special_key(struct session *session, size_t index)
{
    struct display *display = session->link;
    struct named_stroke named;

    if (!keymap_named_stroke(&display->keymap, index, &named) ||
        !accept_stroke(display, named.stroke))
        display->station.alarm = true;
    display_settle(display);
}

const char *display_key_help(const struct session *session UNUSED)
{
    return "Also: Alt+F1 to Alt+F3 are PA1 to PA3; Alt+F8 EraseEOF, Alt+F9 Reset,\n"
           "Alt+F10 Clear. After \"X Protected\", press Reset or move the cursor.\n";
}
