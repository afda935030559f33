#include "gateway/hosts/display/display.h"

#include <limits.h>
#include <stdlib.h>

#include "gateway/hosts/display/command_run.h"
#include "gateway/hosts/display/display_script.h"
#include "gateway/hosts/display/keys.h"
#include "gateway/hosts/display/type_ahead.h"
#include "gateway/net/timer.h"
#include "protocols/es7922/bind.h"
#include "protocols/es7922/dialogue.h"

enum { FAULTS_LOGGED_MAX = 10 };

/* Most hosts answer sooner, and their screen then goes out with the last keys in one piece. */
enum { ANSWER_PATIENCE_MS = 50 };

/* A record that needs more effort than one turn of the loop allows. */
struct unfinished_record {
    struct reception reception;
    struct buf reply;
    size_t len;
    uint8_t bytes[];
};

static void on_timer(void *owner);

bool display_init(struct display *display, struct terminal *terminal, struct screen_size size,
                  const struct display_settings *settings, const struct display_events *events)
{
    const struct host *host = terminal->host;
    const struct query_device device = {size, settings->page->number, settings->transfer_buffer};

    *display = (struct display){
        .terminal = terminal,
        .config = host->config,
        .whole = config_retain(host->whole),
        .subject = {.host = host->config->name, .terminal = terminal->label},
        .page = settings->page,
        .events = events,
        .shown = {.station = &display->station, .font = settings->font},
        .timer = timer_new(on_timer, display),
        .type_ahead = {.strokes = buf_with_cap(TYPE_AHEAD_BYTES)},
    };
    return display->timer && station_init_as(&display->station, device);
}

static void drop_unfinished(struct display *display)
{
    if (display->unfinished)
        buf_clear(&display->unfinished->reply);
    free(display->unfinished);
    display->unfinished = NULL;
}

void display_release(struct display *display)
{
    command_run_free_all(display);
    display_script_stop(display);
    drop_unfinished(display);
    timer_free(display->timer);
    buf_clear(&display->type_ahead.strokes);
    station_release(&display->station);
    config_release(display->whole);
}

void display_enter(struct display *display, struct session *session, const struct script *logon)
{
    display->session = session;
    display->subject = session->subject;
    display->script.script = logon;
    display->stage = logon ? DISPLAY_LOGGING_ON : DISPLAY_IN_USE;
}

void display_leave(struct display *display)
{
    command_run_note_session_end(display);
    display_script_stop(display);
    buf_clear(&display->type_ahead.strokes);
    display->subject.address = display->subject.user = NULL;
    display->session = NULL;
}

bool display_disconnect(struct display *display)
{
    if (display_script_conclude_early(display))
        return true;
    command_run_free_all(display);
    drop_unfinished(display);
    bind_apply(&display->station, span_of(NULL, 0));
    display->station.aid = AID_NONE;
    display->station.format = (struct reply_format){0};
    display->connected = false;
    display_settle(display);
    return false;
}

static void note_output(struct display *display)
{
    command_run_note_output(display);
    display_script_note_output(display);
    if (!display->connected && display->stage == DISPLAY_IN_USE && display->session)
        session_connected(display->session);
    display->connected = true;
}

void display_log_fault(struct display *display, const char *fault)
{
    if (display->faults == FAULTS_LOGGED_MAX)
        return;
    display->faults++;
    log_warning("broken_record", &display->subject, "%s%s", fault,
                display->faults == FAULTS_LOGGED_MAX ? "; no more are logged for this session"
                                                     : "");
}

bool display_can_receive(struct display *display)
{
    display->refused_record = display->unfinished || !display_has_effort(display);
    return !display->refused_record;
}

/* True if the record is done. */
static bool work_on(struct display *display, struct span record, struct reception *reception)
{
    if (!display_has_effort(display))
        return false;
    reception->effort = display->effort;
    bool done = station_receive_some(&display->station, record, reception);

    display->effort = reception->effort;
    return done;
}

static void conclude(struct display *display, const struct reception *reception)
{
    note_output(display);
    if (reception->fault)
        display_log_fault(display, reception->fault);
    display->events->received(display, buf_span(reception->reply), !reception->fault);
}

/* False without memory. */
static bool put_off(struct display *display, struct span record, const struct reception *reception)
{
    struct unfinished_record *unfinished = malloc(sizeof *unfinished + record.len);

    if (!unfinished)
        return false;
    *unfinished = (struct unfinished_record){*reception, buf_with_cap(READ_REPLY_MAX), record.len};
    unfinished->reception.reply = &unfinished->reply;
    buf_append(&unfinished->reply, buf_span(reception->reply));
    if (record.len > 0)
        memcpy(unfinished->bytes, record.data, record.len);
    display->unfinished = unfinished;
    display_wake(display, 1);
    return true;
}

void display_receive(struct display *display, struct span record)
{
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);
    struct reception reception = {.reply = &reply};

    if (!work_on(display, record, &reception)) {
        if (put_off(display, record, &reception))
            return;
        reception.effort = LONG_MAX;
        station_receive_some(&display->station, record, &reception);
    }
    conclude(display, &reception);
}

static void go_on_receiving(struct display *display)
{
    struct unfinished_record *unfinished = display->unfinished;

    if (!work_on(display, span_of(unfinished->bytes, unfinished->len), &unfinished->reception))
        return;
    display->unfinished = NULL;
    conclude(display, &unfinished->reception);
    buf_clear(&unfinished->reply);
    free(unfinished);
}

/* Each line may scroll the screen. */
void display_receive_text(struct display *display, struct span text)
{
    const struct screen *screen = &display->station.screen;

    note_output(display);
    dialogue_write(&display->station, display->page, text);
    display->effort -= (long)(screen->size * MIN_OF(text.len, screen->rows));
}

void display_receive_bind(struct display *display, struct span image)
{
    bind_apply(&display->station, image);
    display->effort -= display->station.screen.size;
}

static void on_timer(void *owner)
{
    struct display *display = owner;

    if (display->unfinished)
        go_on_receiving(display);
    if (display->refused_record && display_can_receive(display))
        display->events->resume(display);
    else
        display_settle(display);
}

/* A session whose viewer is a 3270 itself has no use for the gateway's screen. */
static void show(struct display *display)
{
    bool alarm = display->station.alarm;

    display->sent_aid = false;
    display->shown.held = command_run_holds_keyboard(display);
    display->shown.keys_wait = buf_len(&display->type_ahead.strokes) > 0;
    if (!display->connected || display->stage != DISPLAY_IN_USE || display->unfinished ||
        display->session->device)
        return;
    display->station.alarm = false;
    session_show(display->session, &display->shown, alarm);
}

void display_settle(struct display *display)
{
    timer_stop(display->timer);
    if (display->unfinished || display->refused_record)
        display_wake(display, 1);
    command_run_advance(display);
    display_script_advance(display);
    if (!display->session)
        return;
    type_ahead_advance(display);
    if (!display->shown.held || !command_run_uses_screen(display))
        show(display);
}

bool display_key(struct session *session, const struct key *key)
{
    struct display *display = session->link;
    struct stroke stroke;

    return !keymap_translate(&display->keymap, key, display->page, &stroke) ||
           type_ahead_accept(display, stroke);
}

void display_keys_done(struct session *session)
{
    struct display *display = session->link;

    if (display->sent_aid && display->station.lock == LOCK_WAIT)
        display_wake(display, ANSWER_PATIENCE_MS);
    else
        show(display);
}

void display_keyboard_passed(struct session *session)
{
    struct display *display = session->link;

    buf_clear(&display->type_ahead.strokes);
    dialogue_drop_line(&display->station);
    display_wake(display, 0);
}

void display_block_changed(struct session *session)
{
    struct display *display = session->link;

    if (session->blocked) {
        buf_clear(&display->type_ahead.strokes);
        command_run_note_block(display);
    }
    display_wake(display, 0);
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
        !type_ahead_accept(display, named.stroke))
        display->station.alarm = true;
    display_settle(display);
}

const char *display_key_help(const struct session *session UNUSED)
{
    return "Also: Alt+F1 to Alt+F3 are PA1 to PA3; Alt+F8 EraseEOF, Alt+F9 Reset,\n"
           "Alt+F10 Clear. After \"X Protected\", move the cursor, or press Reset or Enter.\n";
}
