#include "gateway/viewers/ansi/input.h"

#include "gateway/viewers/ansi/own_keys.h"
#include "gateway/viewers/ansi/pages.h"
#include "gateway/viewers/ansi/raw_input.h"

/*
 * Ctrl+G must get through to a user whose host takes no more. So once the host has been behind for
 * STUCK_MS, the client is read further ahead and Ctrl+G jumps the queue, at the cost of what waits
 * before it. If even that room fills, and the host then needs more than DEAD_MS for PROGRESS bytes,
 * the rest is read and dropped. All of it is, so that the host gets no text with holes in it.
 */
enum { STUCK_MS = 3000, DEAD_MS = 10000, PROGRESS = 64 * 1024 };
enum {
    BACKLOG_PAUSE = 16 * 1024,
    READ_AHEAD_MAX = 1024 * 1024,
    READ_AHEAD_IN_ALL_MAX = 32 * READ_AHEAD_MAX,
    BACKLOG_MAX = BACKLOG_PAUSE + READ_AHEAD_MAX + 3 * STREAM_READ_MAX,
};

/* With 0, libuv would run the timer again within the same turn. */
enum { NEXT_TURN_MS = 1, RAW_PATIENCE_MS = 50 };

enum flow { FLOW_ON, FLOW_DRY, FLOW_STALLED };

static size_t read_ahead_in_all;

void input_init(struct input *input)
{
    input->backlog = buf_with_cap(BACKLOG_MAX);
    input->typing = buf_with_cap(BINDING_TEXT_MAX);
}

void input_release(struct input *input)
{
    buf_clear(&input->backlog);
    buf_clear(&input->typing);
    read_ahead_in_all -= input->read_ahead;
    input->read_ahead = 0;
    input->holding = input->stalled = input->overflowed = false;
    input->waiting_ms = 0;
}

static bool has_waiting(const struct input *input)
{
    return input->holding || buf_len(&input->typing) > 0 || buf_len(&input->backlog) > 0;
}

bool input_is_idle(const struct input *input)
{
    return !has_waiting(input) && key_decode_patience_ms(&input->decoder) == 0;
}

/* The session that gets bytes as they came, if the user faces one. */
static struct session *raw_session(const struct ansi_viewer *ansi)
{
    struct session *session = faced_session(ansi);

    return session && session->input != SESSION_KEYS ? session : NULL;
}

static void hold(struct input *input, struct key key)
{
    input->held = key;
    input->holding = true;
}

static void obey_binding(struct ansi_viewer *ansi, const struct binding *binding)
{
    size_t index;

    if (!binding->text && special_key_named(ansi->viewer.session, binding->action, &index))
        hold(&ansi->input, (struct key){.code = KEY_SPECIAL, .value = (uint32_t)index});
    for (const char *text = binding->text; text && *text; text++)
        if (*text != '\r' || text[1] != '\n')
            buf_append_u8(&ansi->input.typing, *text == '\n' ? '\r' : (uint8_t)*text);
}

static void take_key(struct ansi_viewer *ansi, struct key key)
{
    if (pages_go_on(ansi, &key))
        return;
    const struct binding *binding = faced_session(ansi) ? own_keys_find(&ansi->viewer, &key) : NULL;

    if (binding)
        obey_binding(ansi, binding);
    else
        hold(&ansi->input, key);
}

static enum flow give_held_key(struct ansi_viewer *ansi)
{
    ansi->input.holding = !pages_key(ansi, &ansi->input.held);
    return ansi->input.holding ? FLOW_STALLED : FLOW_ON;
}

static enum flow give_bytes(struct ansi_viewer *ansi, struct span *bytes, size_t len)
{
    size_t taken = viewer_bytes(&ansi->viewer, span_of(bytes->data, len));

    span_split(bytes, taken);
    return taken == len ? FLOW_ON : FLOW_STALLED;
}

static enum flow type_text(struct ansi_viewer *ansi)
{
    struct span text = buf_span(&ansi->input.typing), rest = text;
    enum flow flow = FLOW_ON;
    uint32_t code;

    if (raw_session(ansi)) {
        flow = give_bytes(ansi, &rest, rest.len);
    } else if (utf8_take(&rest, &code)) {
        enum key_code kind = code == '\r' ? KEY_ENTER : code == '\t' ? KEY_TAB : KEY_CHARACTER;

        hold(&ansi->input, (struct key){.code = (uint8_t)kind,
                                        .value = kind == KEY_CHARACTER ? code : 0,
                                        .literal = true});
    }
    buf_consume(&ansi->input.typing, text.len - rest.len);
    return flow;
}

static enum flow give_raw(struct ansi_viewer *ansi, struct span *bytes)
{
    /* The second byte of the Enter that chose a host is not meant for that host. */
    key_decode_finish_line(&ansi->input.decoder, bytes);
    if (bytes->len == 0)
        return FLOW_DRY;
    struct raw_piece piece = raw_input_next(ansi, *bytes);

    if (piece.kind == RAW_BYTES)
        return give_bytes(ansi, bytes, piece.len);
    if (piece.kind == RAW_MENU)
        pages_turn(ansi, PAGE_ESCAPE);
    if (piece.kind == RAW_BOUND)
        obey_binding(ansi, piece.binding);
    span_split(bytes, piece.len);
    return piece.kind == RAW_UNFINISHED ? FLOW_DRY : FLOW_ON;
}

static enum flow step(struct ansi_viewer *ansi, struct span *bytes)
{
    struct input *input = &ansi->input;
    struct key key;

    /* Its keys cannot be read until the terminal's type is known. */
    if (ansi->page == PAGE_START)
        return FLOW_STALLED;
    if (input->holding)
        return give_held_key(ansi);
    input->spent++;
    if (buf_len(&input->typing) > 0)
        return type_text(ansi);
    if (raw_session(ansi))
        return give_raw(ansi, bytes);
    if (!key_decode(&input->decoder, bytes, &key))
        return FLOW_DRY;
    take_key(ansi, key);
    return FLOW_ON;
}

/* Returns what could not be taken. */
static struct span give(struct ansi_viewer *ansi, struct span bytes)
{
    struct input *input = &ansi->input;
    enum flow flow = FLOW_ON;

    if (input->turn_ms != timer_now_ms())
        input->spent = 0;
    input->turn_ms = timer_now_ms();
    while (flow == FLOW_ON && input->spent < INPUT_BUDGET && !ansi->viewer.client->leaving)
        flow = step(ansi, &bytes);
    input->stalled = flow == FLOW_STALLED;
    input->overdue = false;
    return ansi->viewer.client->leaving ? span_of(NULL, 0) : bytes;
}

static void give_backlog(struct ansi_viewer *ansi)
{
    struct span backlog = buf_span(&ansi->input.backlog);

    buf_consume(&ansi->input.backlog, backlog.len - give(ansi, backlog).len);
}

static bool is_stuck(const struct ansi_viewer *ansi)
{
    return ansi->input.waiting_ms && timer_now_ms() - ansi->input.waiting_ms >= STUCK_MS;
}

static bool is_full(const struct ansi_viewer *ansi)
{
    bool may_read_ahead = is_stuck(ansi) && read_ahead_in_all < READ_AHEAD_IN_ALL_MAX;

    return buf_len(&ansi->input.backlog) >= BACKLOG_PAUSE + (may_read_ahead ? READ_AHEAD_MAX : 0);
}

/* A pipe has nobody at it who could want the menu, and so loses nothing. */
static bool overflows(const struct ansi_viewer *ansi)
{
    const struct input *input = &ansi->input;

    return input->overflowed || (is_stuck(ansi) && is_full(ansi) && !ansi->is_pipe &&
                                 timer_now_ms() - input->progress_ms >= DEAD_MS);
}

/* Takes from `bytes` up to a Ctrl+G, and if there is one forgets all that waits before it. */
static bool jump_to_ctrl_g(struct input *input, struct span *bytes)
{
    span_split_at(bytes, CTRL_G);
    if (bytes->len == 0)
        return false;
    buf_clear(&input->typing);
    key_decoder_reset(&input->decoder);
    input->holding = input->stalled = input->overflowed = false;
    input->waiting_ms = 0;
    return true;
}

static void look_for_way_out(struct ansi_viewer *ansi)
{
    struct input *input = &ansi->input;
    const struct session *session = faced_session(ansi);
    struct span rest = buf_span(&input->backlog);

    if (!session || session->input == SESSION_BINARY || !has_waiting(input))
        input->waiting_ms = input->overflowed = false;
    else if (input->stalled && !input->waiting_ms)
        input->waiting_ms = input->progress_ms = timer_now_ms();
    if (is_stuck(ansi) && jump_to_ctrl_g(input, &rest)) {
        buf_consume(&input->backlog, buf_len(&input->backlog) - rest.len);
        give_backlog(ansi);
    }
}

static void regulate(struct ansi_viewer *ansi)
{
    struct input *input = &ansi->input;
    size_t ahead = is_stuck(ansi) ? buf_len(&input->backlog) : 0;

    read_ahead_in_all += ahead - input->read_ahead;
    input->read_ahead = ahead;
    bool pause = is_full(ansi) && !overflows(ansi);

    if (pause != input->paused)
        ansi->console.ops->pause(ansi->console.owner, pause);
    input->paused = pause;
}

/* When there is something to do without more input. 0 for never. */
static uint64_t patience_ms(const struct ansi_viewer *ansi)
{
    const struct input *input = &ansi->input;
    uint64_t now = timer_now_ms();

    if (input->stalled && input->waiting_ms && !is_stuck(ansi))
        return input->waiting_ms + STUCK_MS - now;
    if (input->stalled)
        return input->waiting_ms && input->paused && !ansi->is_pipe
                   ? input->progress_ms + DEAD_MS - now
                   : 0;
    if (input->spent >= INPUT_BUDGET)
        return NEXT_TURN_MS;
    return has_waiting(input) ? RAW_PATIENCE_MS : key_decode_patience_ms(&input->decoder);
}

static void settle(struct ansi_viewer *ansi, bool typed)
{
    look_for_way_out(ansi);
    if (faced_session(ansi) && typed)
        viewer_keys_done(&ansi->viewer);
    if (typed && !ansi->viewer.client->leaving)
        overlay_keys_done(ansi);
    pages_refresh(ansi);
    regulate(ansi);
    if (ansi->input.woken)
        return;
    if (patience_ms(ansi) > 0 && !ansi->viewer.client->leaving)
        timer_start(ansi->timer, patience_ms(ansi));
    else
        timer_stop(ansi->timer);
}

/* Returns what is kept. */
static struct span overflow(struct ansi_viewer *ansi, struct span bytes)
{
    if (jump_to_ctrl_g(&ansi->input, &bytes)) {
        buf_clear(&ansi->input.backlog);
        return bytes;
    }
    if (!ansi->input.overflowed && !is_watching(ansi))
        session_notice(ansi->viewer.session,
                       "The host is too far behind, and the rest is lost. Ctrl+G opens the menu.");
    ansi->input.overflowed = true;
    return bytes;
}

/* Into a full queue comes only as much as the host has taken out. */
static void note_progress(struct input *input, size_t len)
{
    input->progress += len;
    if (input->progress < PROGRESS)
        return;
    input->progress = 0;
    input->progress_ms = timer_now_ms();
}

static void receive(struct ansi_viewer *ansi, struct span bytes)
{
    struct input *input = &ansi->input;

    if (faced_session(ansi) && overflows(ansi))
        bytes = overflow(ansi, bytes);
    note_progress(input, bytes.len);
    bool queued = input->stalled || buf_len(&input->backlog) > 0;

    if (!buf_append(&input->backlog, queued ? bytes : give(ansi, bytes)))
        client_dismiss(ansi->viewer.client, true, OUT_OF_MEMORY);
    else if (queued && !input->stalled)
        give_backlog(ansi);
}

/* What is typed in a set of 8 bits, or in KOI-7 outside a key's sequence, becomes UTF-8. */
static void receive_converted(struct ansi_viewer *ansi, const struct charset *charset,
                              struct span bytes)
{
    uint8_t storage[3 * STREAM_READ_MAX];
    struct buf text = buf_over(storage, sizeof storage);

    for (uint8_t byte; span_take_u8(&bytes, &byte);) {
        bool in_sequence = ansi->input.sequence_state != 0;

        charset_in_sequence(&ansi->input.sequence_state, byte);
        utf8_append(&text, in_sequence && byte < 0x80 ? byte : charset->page.unicode[byte]);
    }
    receive(ansi, buf_span(&text));
}

void input_receive(struct ansi_viewer *ansi, struct span bytes)
{
    const struct charset *charset = ansi->console.translator.charset;

    if (charset && charset->kind != CHARSET_ASCII && !ansi->console.binary)
        receive_converted(ansi, charset, bytes);
    else
        receive(ansi, bytes);
    settle(ansi, true);
}

void input_resume(struct ansi_viewer *ansi)
{
    if (ansi->input.stalled && faced_session(ansi))
        viewer_wake(ansi, 0);
}

void input_drop(struct ansi_viewer *ansi)
{
    if (ansi->input.paused)
        viewer_wake(ansi, 0);
    input_release(&ansi->input);
}

void input_on_timer(void *owner)
{
    struct ansi_viewer *ansi = owner;
    struct input *input = &ansi->input;
    bool woken = input->woken, timed_out = !woken && !input->stalled && input->spent < INPUT_BUDGET;
    struct key key;

    input->woken = false;
    if (woken)
        pages_wake(ansi);
    if (timed_out && !has_waiting(input) && key_decode_timeout(&input->decoder, &key))
        take_key(ansi, key);
    bool typed = has_waiting(input);

    input->overdue = timed_out;
    give_backlog(ansi);
    settle(ansi, typed);
}
