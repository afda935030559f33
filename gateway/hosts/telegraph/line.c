#include "gateway/hosts/telegraph/line.h"

#include <limits.h>
#include <stdlib.h>

#include "gateway/net/timer.h"
#include "protocols/telegraph/transcript.h"

enum { SHOWN_AT_ONCE = SESSION_WRITE_MAX / RECEIVER_GROWTH, TRANSLATED_READ = 4096 };

static void on_pace(void *owner)
{
    struct line *line = owner;

    line->carrier->advance(line);
}

/* The first painting is blank, and belongs in a recording. Later ones may hold what was typed. */
static void paint(struct line *line)
{
    uint8_t storage[VT340_PAINT_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    if (!line->receiver.vt340 || (line->painted && !line->stale))
        return;
    vt340_paint(line->receiver.vt340, &out);
    (line->painted ? session_echo : session_write)(line->session, buf_span(&out));
    line->painted = true;
    line->stale = false;
}

static void echo_on_vt340(struct line_input *input, struct span echo)
{
    struct line *line = CONTAINER_OF(input, struct line, input);
    uint8_t storage[SESSION_WRITE_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    paint(line);
    for (uint32_t code; utf8_take(&echo, &code);) {
        vt340_put(line->receiver.vt340, code, &out);
        if (echo.len == 0 || buf_room(&out) < VT340_PUT_MAX) {
            session_echo(line->session, buf_span(&out));
            buf_clear(&out);
        }
    }
}

static bool add_vt340(struct line *line)
{
    /* The screen wraps by itself in both directions, so the editor sees one endless row. */
    line->input.editor.columns = UINT_MAX;
    line->input.translate_echo = echo_on_vt340;
    line->receiver.vt340 = calloc(1, sizeof(struct vt340));
    return line->receiver.vt340 != NULL;
}

struct line *line_new(struct session *session, const struct carrier *carrier)
{
    const struct telegraph_settings *settings = session->config->settings;
    const struct telegraph_row *row = session->terminal->row->settings;
    struct line *line = malloc(sizeof *line);

    if (!line)
        return NULL;
    *line = (struct line){.session = session,
                          .settings = settings,
                          .row = row,
                          .logins = telegraph_logins_of(settings, row),
                          .carrier = carrier,
                          .transcript = buf_with_cap(TRANSCRIPT_MAX),
                          .overflow = buf_with_cap(STREAM_READ_MAX),
                          .receiver.pace.baud = settings->baud,
                          .pace = settings->baud > 0 ? timer_new(on_pace, line) : NULL};
    line_input_init(&line->input, session);
    handler_init(&line->handler, &line->input.editor, &line->input.echo);
    if ((settings->baud == 0 || line->pace) && (!settings->vt340 || add_vt340(line)))
        return line;
    line_free(line);
    return NULL;
}

void line_free(struct line *line)
{
    line_discard_output(line);
    script_run_free(line->logon);
    buf_clear(&line->transcript);
    handler_release(&line->handler);
    line_input_release(&line->input);
    timer_free(line->pace);
    free(line->receiver.vt340);
    free(line);
}

static void count_ring(const struct line *line)
{
    line->session->host->counters.ring_used = ring_used(&exchange_of(line)->ring);
}

bool line_has_output(const struct line *line)
{
    return !ring_share_is_empty(&line->share) || buf_len(&line->overflow) > 0;
}

void line_discard_output(struct line *line)
{
    ring_discard(&exchange_of(line)->ring, &line->share);
    buf_clear(&line->overflow);
    count_ring(line);
}

size_t line_store(struct line *line, struct span bytes)
{
    size_t offered = bytes.len;

    if (buf_len(&line->overflow) == 0)
        ring_put(&exchange_of(line)->ring, &line->share, &bytes);
    count_ring(line);
    if (!buf_append(&line->overflow, span_split(&bytes, buf_room(&line->overflow))))
        session_end(line->session, "The gateway is out of memory.");
    return offered - bytes.len;
}

static bool can_show(const struct line *line)
{
    return !line->handler.paused && session_can_write(line->session);
}

static void write_output(struct line *line, struct span output)
{
    /* A download has no keys to show that its user is there. */
    if (line->session->input == SESSION_BINARY)
        session_touch(line->session);
    if (!line->settings->edits || line->receiver.vt340) {
        if (output.len > 0)
            session_write(line->session, output);
        output.len = 0;
    }
    line_input_output(&line->input, output);
}

size_t line_relay(struct line *line, struct span bytes)
{
    if (bytes.len == 0 || line_has_output(line) || !can_show(line) ||
        !receiver_passes(&line->receiver, &line->settings->charset, bytes))
        return line_store(line, bytes);
    line_input_begin_output(&line->input);
    write_output(line, bytes);
    return bytes.len;
}

size_t line_appetite(const struct line *line)
{
    const struct telegraph_settings *settings = line->settings;
    bool translates = settings->vt340 || settings->charset.kind == CHARSET_KOI7;

    if (buf_len(&line->overflow) > 0)
        return 0;
    size_t room = ring_room(&exchange_of(line)->ring, &line->share);

    if (line_has_output(line))
        return MIN_OF(room, (size_t)STREAM_READ_MAX);
    if (can_show(line) && settings->baud == 0)
        return translates ? TRANSLATED_READ : STREAM_READ_MAX;
    /* Nothing would wake a line that waited for others to make room in a small ring. */
    return MIN_OF(MAX_OF(room, 1), (size_t)STREAM_READ_MAX);
}

/* Takes up to `most` of the oldest bytes, and appends how they look. Returns how many. */
static size_t translate(struct line *line, const struct charset *charset, size_t most,
                        struct buf *out)
{
    uint8_t storage[SHOWN_AT_ONCE];
    struct buf taken = buf_over(storage, MIN_OF(most, sizeof storage));
    struct span overflow = buf_span(&line->overflow);

    ring_take(&exchange_of(line)->ring, &line->share, &taken);
    overflow = span_split(&overflow, buf_room(&taken));
    buf_append(&taken, overflow);
    buf_consume(&line->overflow, overflow.len);
    if (receiver_passes(&line->receiver, charset, buf_span(&taken)))
        buf_append(out, buf_span(&taken));
    else
        receiver_show(&line->receiver, charset, buf_span(&taken), out);
    return buf_len(&taken);
}

/* Whether the pace allows another byte now. If not, the carrier is told when it does. */
static bool is_due(struct line *line)
{
    uint64_t wait_ms = line->pace ? pace_wait_ms(&line->receiver.pace, timer_now_ms()) : 0;

    if (wait_ms > 0 && !timer_running(line->pace))
        timer_start(line->pace, wait_ms);
    return wait_ms == 0;
}

/* One write to the client. */
static size_t show_some(struct line *line, const struct charset *charset, size_t most)
{
    uint8_t storage[SESSION_WRITE_MAX];
    struct buf out = buf_over(storage, sizeof storage);
    size_t shown = 0;

    line_input_begin_output(&line->input);
    paint(line);
    do {
        size_t fits = line->pace ? 1 : buf_room(&out) / RECEIVER_GROWTH;

        shown += translate(line, charset, MIN_OF(fits, most - shown), &out);
    } while (shown < most && buf_room(&out) >= sizeof storage / 4 && line_has_output(line) &&
             is_due(line));
    write_output(line, buf_span(&out));
    return shown;
}

size_t line_show(struct line *line, const struct charset *charset, size_t most)
{
    size_t shown = 0;

    while (shown < most && line_has_output(line) && can_show(line) && is_due(line))
        shown += show_some(line, charset, most - shown);
    count_ring(line);
    return shown;
}

void line_invalidate(struct line *line)
{
    if (line->receiver.vt340)
        line->stale = true;
    else
        line_input_invalidate(&line->input);
}

void line_refresh(struct line *line)
{
    if (line->painted && session_can_write(line->session))
        paint(line);
    line_input_flush(&line->input);
}

void line_ring_bell(struct line *line)
{
    if (line_input_has_room(&line->input))
        buf_append_u8(&line->input.echo, '\a');
}
