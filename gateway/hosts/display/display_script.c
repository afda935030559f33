#include "gateway/hosts/display/display_script.h"

#include <stdio.h>

#include "gateway/hosts/display/keys.h"
#include "gateway/hosts/display/logouts.h"
#include "gateway/hosts/script/script_run.h"
#include "gateway/net/timer.h"
#include "protocols/es7922/graphics.h"

/* Some hosts draw a whole screen and leave it to the operator to press Reset. */
enum { LOCKED_PATIENCE_MS = 3000 };
/* Others free the keyboard first, and write afterwards. */
enum { EMPTY_PATIENCE_MS = 600 };
enum { TEXT_SIZE = 3 * SCREEN_CELLS_MAX + 1 };

/*
 * What the host has written, a character for each cell. What was typed is left out, so that no user
 * can pass for logged out by typing the words.
 */
static struct span host_text(const struct display *display, bool with_hidden,
                             char storage[static TEXT_SIZE])
{
    const struct screen *screen = &display->station.screen;
    const struct cell *field = screen_field(screen, 0);
    struct buf text = buf_over(storage, TEXT_SIZE - 1);

    for (const struct cell *cell = screen->cells; cell < screen->cells + screen->size; cell++) {
        field = cell->is_field ? cell : field;
        bool hidden = field && (field->code & FIELD_DISPLAY) == FIELD_HIDDEN;

        if (cell->is_field || cell->typed || (hidden && !with_hidden))
            buf_append_u8(&text, ' ');
        else if (cell->escaped || cell->apl || (field && field->apl))
            utf8_append(&text, graphics_apl_shape(cell->code));
        else
            utf8_append(&text, display->shown.font->characters[cell->code]);
    }
    storage[buf_len(&text)] = '\0';
    return buf_span(&text);
}

static bool holds(void *display, const char *wanted)
{
    char text[TEXT_SIZE];

    host_text(display, false, text);
    return strstr(text, wanted) != NULL;
}

bool display_script_sees_rejection(struct display *display)
{
    return holds(display, "Connection rejected");
}

static size_t count_characters(struct span text)
{
    size_t count = 0;

    for (uint32_t code; utf8_take(&text, &code);)
        count++;
    return count;
}

/* Takes off the screen what the logon has typed, and the host's echo of it. */
static void wipe_secrets(struct display *display)
{
    struct cell *cell = display->station.screen.cells;
    char storage[TEXT_SIZE];
    struct span rest = host_text(display, true, storage), secret;

    while ((secret = script_find_secret(display->script.script, rest)).len > 0) {
        cell += count_characters(span_split(&rest, (size_t)(secret.data - rest.data)));
        for (size_t left = count_characters(span_split(&rest, secret.len)); left > 0;
             left--, cell++)
            if (!cell->is_field)
                cell_erase(cell);
    }
    keyboard_take_back(&display->station);
}

static const char *enter_text(struct display *display, const char *text)
{
    uint8_t storage[2 * SCRIPT_TEXT_MAX];
    struct buf ebcdic = buf_over(storage, sizeof storage);

    if (display_encode(display, text, &ebcdic) != 0)
        return "the code page lacks one of its characters";
    if (!keyboard_enter(&display->station, buf_span(&ebcdic)))
        return "the screen has no input field with room for its text";
    display->events->aid(display);
    return NULL;
}

/* A key that the host does not hear of gets no answer, so the next step need not wait for one. */
static void press_key(struct display *display, size_t index)
{
    struct named_stroke key;

    keymap_named_stroke(&display->keymap, index, &key);
    bool is_aid = key.stroke.action == ACTION_AID;

    display->station.lock = LOCK_NONE;
    if (!is_aid || key.stroke.value != AID_SYSREQ || !display->events->sysreq ||
        !display->events->sysreq(display))
        display_press(display, key.stroke);
    display->script.heard = key.stroke.action != ACTION_ATTN &&
                            display->station.lock != LOCK_WAIT &&
                            !(is_aid && key.stroke.value == AID_ENTER);
}

static const char *apply(void *owner, const struct script_rule *rule)
{
    struct display *display = owner;

    /* A half-edited line would be saved, and a stray cursor would misplace the script's text. */
    if (!display->script.stepped)
        keyboard_take_back(&display->station);
    display->script.heard = display->script.told = false;
    display->script.stepped = true;
    display_wake(display, 0);
    if (rule->type)
        return enter_text(display, rule->type);
    press_key(display, rule->key);
    return NULL;
}

static void fail_logon(struct display *display, const char *failure)
{
    log_warning("logon_failed", &display->subject, "%s", failure);
    session_end(display->session, "The gateway could not log on to %s.", display->config->name);
}

static void on_logon_ended(void *owner, const char *failure)
{
    struct display *display = owner;

    if (failure) {
        fail_logon(display, failure);
        return;
    }
    wipe_secrets(display);
    display_script_stop(display);
    log_info("logon_done", &display->subject, "the user has the keyboard");
    display->stage = DISPLAY_IN_USE;
    display->station.alarm = false;
    session_connected(display->session);
    display_wake(display, 0);
    if (display->events->logged_on)
        display->events->logged_on(display);
}

static void on_logout_ended(void *owner, const char *failure)
{
    struct display *display = owner;

    logouts_conclude(display->script.owed, display->terminal, &display->subject, failure);
    display->events->logged_out(display);
}

static void start_logon(struct display *display)
{
    static const struct script_events EVENTS = {holds, apply, on_logon_ended};
    struct session *session = display->session;

    host_set_state(session->host, HOST_UP, "it answers");
    session_expect_answer(session, display->script.script->seconds * UINT64_C(1000));
    session_notice(session, "Logging on to %s...", display->config->name);
    display->script.run = script_run_start(display->script.script, &EVENTS, display);
    if (!display->script.run)
        fail_logon(display, "out of memory");
}

void display_script_note_output(struct display *display)
{
    display->script.heard = true;
    display->script.told = false;
    display->script.heard_ms = timer_now_ms();
    if (display->stage == DISPLAY_LOGGING_ON && !display->script.run)
        start_logon(display);
}

/*
 * A write that keeps the keyboard locked is seldom the answer: OS/VS1 sends an empty one first. But
 * `until` is good if it is new, which after a step it must be.
 */
static bool has_answered(struct display *display)
{
    const struct station *station = &display->station;
    uint64_t heard_ms = display->script.heard_ms;
    bool is_new = station->answer == ANSWER_NEW_SCREEN;
    bool cancelling = display->stage == DISPLAY_LOGGING_OUT && display->run;

    if (!display->script.heard || display_is_halted(display) || cancelling)
        return false;
    if (!display_host_has_keyboard(display))
        return station->answer != ANSWER_NOTHING ||
               display_is_past(display, heard_ms + EMPTY_PATIENCE_MS);
    if (station->lock != LOCK_SYSTEM)
        return false;
    if ((display->script.stepped || is_new) && holds(display, display->script.script->until))
        return true;
    return is_new && display_is_past(display, heard_ms + LOCKED_PATIENCE_MS);
}

void display_script_advance(struct display *display)
{
    if (!display->script.run)
        return;
    bool answered = has_answered(display);

    if (!answered)
        script_run_wait(display->script.run);
    else if (!display->script.told)
        script_run_answered(display->script.run);
    display->script.told = answered;
}

bool display_script_conclude_early(struct display *display)
{
    if (!has_answered(display) || !holds(display, display->script.script->until))
        return false;
    logouts_conclude(display->script.owed, display->terminal, &display->subject, NULL);
    return true;
}

void display_hold(struct display *display, struct owed *owed, const struct script *logout)
{
    display->stage = DISPLAY_LOGGING_OUT;
    display->script.script = logout;
    display->script.whole = config_retain(display->terminal->config);
    display->script.owed = owed;
    terminal_occupy(display->terminal);
}

/* Without memory the terminal stays held, and its logout owed. */
void display_log_out(struct display *display)
{
    static const struct script_events EVENTS = {holds, apply, on_logout_ended};

    if (display->script.run)
        return;
    display->script.run = script_run_start(display->script.script, &EVENTS, display);
    display->script.heard = display->connected;
    if (display->script.run)
        host_logout_began(display->terminal->host);
    display_wake(display, 0);
}

void display_script_stop(struct display *display)
{
    if (display->script.owed && display->script.run)
        host_logout_ended(display->terminal->host);
    if (display->script.owed)
        terminal_vacate(display->terminal);
    script_run_free(display->script.run);
    config_release(display->script.whole);
    memset(&display->script, 0, sizeof display->script);
}
