#include "gateway/viewers/ansi/overlay.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/paint/status_row.h"
#include "protocols/es7922/station.h"

enum {
    MESSAGE_LEAST_MS = 3000, /* if the user types, who may not have seen it yet */
    MESSAGE_MOST_MS = 60000,
    STATE_MS = 3000,
    STATE_DELAY_MS = 1000, /* most hosts have answered by then */
    MARK_DELAY_MS = 300, /* of quiet, so that it lands in no sequence and scrolls away less often */
    MARK_DELAY_MOST_MS = 1000, /* on a line that is never quiet */
};

static void on_timer(void *owner);

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a && (!b || a < b) ? a : b;
}

static void schedule(struct ansi_viewer *ansi)
{
    struct overlay *overlay = &ansi->overlay;
    uint64_t due = earlier(overlay->message ? overlay->message_ends_ms : 0,
                           earlier(overlay->state_ms, overlay->mark_ms));

    if (due && !overlay->timer)
        overlay->timer = timer_new(on_timer, ansi);
    if (due && overlay->timer)
        timer_start(overlay->timer, due - MIN_OF(due, timer_now_ms()));
    else if (overlay->timer)
        timer_stop(overlay->timer);
}

static void repaint(struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);

    if (session && is_full_screen(session))
        viewer_writable(&ansi->viewer);
}

/* A menu keeps it until it is next drawn. */
static void drop_message(struct ansi_viewer *ansi)
{
    free(ansi->overlay.message);
    ansi->overlay.message = NULL;
    ansi->painted.message = NULL;
    ansi->stale = true;
    repaint(ansi);
}

void overlay_release(struct overlay *overlay)
{
    timer_free(overlay->timer);
    free(overlay->message);
}

void overlay_tell(struct ansi_viewer *ansi, const char *message, bool drawn)
{
    const struct session *session = faced_session(ansi);
    char text[WALL_MAX + SENTENCE_SIZE];

    snprintf(text, sizeof text, "[From the operator: %s]", message);
    if (!drawn && !(session && session->screen && !session->blocked)) {
        console_say(&ansi->console, ansi->viewer.window, text);
        ansi->viewer.stale = true;
        overlay_mark_again(ansi);
        return;
    }
    free(ansi->overlay.message);
    ansi->overlay.message = strdup(text);
    ansi->overlay.message_ms = timer_now_ms();
    ansi->overlay.message_ends_ms = timer_now_ms() + MESSAGE_MOST_MS;
    ansi->stale = true;
    repaint(ansi);
    schedule(ansi);
}

void overlay_draw(const struct ansi_viewer *ansi, struct buf *out)
{
    if (ansi->overlay.message)
        page_footnote(&ansi->console, out, ansi->viewer.window, ansi->overlay.message);
}

static void show_state(struct ansi_viewer *ansi, bool shown)
{
    ansi->painted.shows_state = shown;
    ansi->overlay.state_ms = shown ? timer_now_ms() + STATE_MS : 0;
    repaint(ansi);
}

static void explain_keyboard(struct ansi_viewer *ansi, const struct session *session)
{
    enum lock lock = session->screen->station->lock;

    if (status_is_ready(&ansi->viewer))
        ansi->overlay.state_ms = 0;
    else if (lock == LOCK_PROTECTED || lock == LOCK_OVERFLOW || session->keyboard != &ansi->viewer)
        show_state(ansi, true);
    else if (!ansi->overlay.state_ms)
        ansi->overlay.state_ms = timer_now_ms() + STATE_DELAY_MS;
}

void overlay_keys_done(struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);

    ansi->overlay.message_ends_ms = ansi->overlay.message_ms + MESSAGE_LEAST_MS;
    if (session && session->screen && !ansi->painted.viewport.has_status)
        explain_keyboard(ansi, session);
    schedule(ansi);
}

static void say_watchers(struct ansi_viewer *ansi, unsigned count)
{
    char text[STATUS_AUDIENCE_SIZE + 2];

    snprintf(text, sizeof text, "[%u watching]", count);
    console_say(&ansi->console, ansi->viewer.window,
                count > 0 ? text : "[Nobody is watching any more]");
    ansi->overlay.watchers = count;
    ansi->overlay.lines_since = 0;
}

static void say_keyboard(struct ansi_viewer *ansi, bool lent)
{
    static const char *const WORDS[2][2] = {
        {"[The keyboard is yours again]", "[A watcher has the keyboard. Ctrl+G takes it back]"},
        {"[The keyboard has been taken back]", "[You have the keyboard]"},
    };

    console_say(&ansi->console, ansi->viewer.window, WORDS[is_watching(ansi)][lent]);
    ansi->overlay.lent = lent;
}

/* A terminal that has no corner for it gets it as a line, whenever the last has scrolled away. */
static void mark_line(struct ansi_viewer *ansi, const struct session *session)
{
    struct overlay *overlay = &ansi->overlay;
    bool lent = (session->keyboard == &ansi->viewer) == is_watching(ansi);
    unsigned count = is_watching(ansi) ? 0 : session->watcher_count;
    char text[STATUS_AUDIENCE_SIZE + 2];

    overlay->marked_ms = timer_now_ms();
    if (overlay->watchers > 0 && count != overlay->watchers)
        console_mark(&ansi->console, ansi->viewer.window, "               ", false);
    if (count != overlay->watchers)
        say_watchers(ansi, count);
    if (lent != overlay->lent)
        say_keyboard(ansi, lent);
    snprintf(text, sizeof text, " %u watching ", count);
    if (count > 0 && !console_mark(&ansi->console, ansi->viewer.window, text, true) &&
        overlay->lines_since + 1 >= ansi->viewer.window.rows)
        say_watchers(ansi, count);
}

static void update_mark(struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);
    bool faces_line = session && !is_full_screen(session) && !ansi->console.binary;

    ansi->overlay.mark_ms = 0;
    if (faces_line && console_busy(&ansi->console))
        ansi->overlay.mark_ms = timer_now_ms() + MARK_DELAY_MS;
    else if (faces_line)
        mark_line(ansi, session);
}

static bool keys_wait(const struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);

    return session && session->screen && session->screen->keys_wait;
}

static void on_timer(void *owner)
{
    struct ansi_viewer *ansi = owner;
    struct overlay *overlay = &ansi->overlay;
    uint64_t now = timer_now_ms();

    if (overlay->message && now >= overlay->message_ends_ms)
        drop_message(ansi);
    if (overlay->state_ms && now >= overlay->state_ms)
        show_state(ansi, !ansi->painted.shows_state && keys_wait(ansi));
    if (overlay->mark_ms && now >= overlay->mark_ms)
        update_mark(ansi);
    schedule(ansi);
}

void overlay_audience_changed(struct ansi_viewer *ansi)
{
    repaint(ansi);
    update_mark(ansi);
    schedule(ansi);
}

void overlay_enter(struct overlay *overlay)
{
    overlay->watchers = 0;
    overlay->lent = false;
}

void overlay_mark_again(struct ansi_viewer *ansi)
{
    ansi->overlay.lines_since = ansi->viewer.window.rows;
    update_mark(ansi);
    schedule(ansi);
}

void overlay_return(struct ansi_viewer *ansi)
{
    const struct session *session = faced_session(ansi);

    if (ansi->overlay.message && !is_full_screen(session)) {
        console_say(&ansi->console, ansi->viewer.window, ansi->overlay.message);
        drop_message(ansi);
    }
    overlay_mark_again(ansi);
}

/* Whether the byte ends what clears the window. All but the oldest terminals erase with a J. */
static bool clears(const struct termtype *type, uint8_t byte, bool in_sequence)
{
    const char *clear = type->strings[CAP_CLEAR] ? type->strings[CAP_CLEAR] : "";
    size_t len = strcspn(clear, "$");

    return (in_sequence && byte == 'J') ||
           (len > 0 && byte == (uint8_t)clear[len - 1] && (in_sequence || byte < ' '));
}

static void follow_byte(struct ansi_viewer *ansi, uint8_t byte)
{
    struct overlay *overlay = &ansi->overlay;
    struct window window = ansi->viewer.window;
    bool in_sequence = overlay->sequence_state != 0;
    bool wraps = overlay->column >= window.columns && byte >= ' ';

    charset_in_sequence(&overlay->sequence_state, byte);
    overlay->column = byte == '\r' || wraps ? wraps : overlay->column + (byte >= ' ');
    overlay->lines_since = MIN_OF(overlay->lines_since + (byte == '\n' || wraps), window.rows);
    if ((in_sequence || byte < ' ') && clears(console_type(&ansi->console), byte, in_sequence))
        overlay->lines_since = window.rows;
}

void overlay_follow_line(struct ansi_viewer *ansi, struct span bytes)
{
    struct overlay *overlay = &ansi->overlay;
    uint8_t last = 0;

    if (is_watching(ansi) || (overlay->watchers == 0 && ansi->viewer.session->watcher_count == 0))
        return;
    while (span_take_u8(&bytes, &last))
        follow_byte(ansi, last);
    if (timer_now_ms() - overlay->marked_ms >= MARK_DELAY_MOST_MS && overlay->mark_ms &&
        !overlay->sequence_state && last < 0x80 && !ansi->viewer.session->ending)
        mark_line(ansi, ansi->viewer.session);
    overlay->mark_ms = timer_now_ms() + MARK_DELAY_MS;
    schedule(ansi);
}
