#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/net/timer.h"

enum {
    TYPED_MAX = 4096,
    SHOWN_AT_ONCE = SESSION_WRITE_MAX / MODE4A_RENDER_GROWTH,
    UNPOLLED_MS = 5000,
};

_Static_assert(MODE4A_DATA_MAX + 1 <= RING_SHARE_MIN, "an empty share takes any proper WRITE");

static void on_unpolled(void *owner)
{
    const struct site *site = owner;
    struct session *session = site->display.input->session;

    session_notice(session, "The line to %s is up, but the host does not poll site %02X.",
                   session->config->name, site->number);
}

bool site_display_init(struct site *site)
{
    site->display = (struct site_display){.overflow = buf_with_cap(MODE4A_SCRIPT_MAX),
                                          .typed = buf_with_cap(TYPED_MAX),
                                          .unpolled = timer_new(on_unpolled, site)};
    return site->display.unpolled != NULL;
}

void site_display_release(struct site *site)
{
    buf_clear(&site->display.overflow);
    buf_clear(&site->display.typed);
    timer_free(site->display.unpolled);
}

void site_display_expect_host(struct site *site)
{
    struct site_display *display = &site->display;

    if (display->input && trunk_stream(site->concentrator->trunk) &&
        !timer_running(display->unpolled))
        timer_start(display->unpolled, UNPOLLED_MS);
}

void site_display_heard(struct site *site)
{
    timer_stop(site->display.unpolled);
}

static void count_ring(const struct site *site)
{
    site->concentrator->host->counters.ring_used = ring_used(&site->concentrator->ring);
}

static void discard_output(struct site *site)
{
    ring_discard(&site->concentrator->ring, &site->display.output);
    buf_clear(&site->display.overflow);
    count_ring(site);
}

void site_display_vacate(struct site *site)
{
    site->display.input = NULL;
    timer_stop(site->display.unpolled);
    discard_output(site);
}

bool site_display_keep(struct site *site, struct span script)
{
    struct site_display *display = &site->display;

    if (!display->input || site->login.logon_due || script.len == 0)
        return true;
    if (buf_len(&display->overflow) > 0)
        return false;
    if (ring_put_whole(&site->concentrator->ring, &display->output, script))
        return true;
    return site->concentrator->frame.data.len > MODE4A_DATA_MAX &&
           ring_share_is_empty(&display->output) && buf_append(&display->overflow, script);
}

static void take_output(struct site *site, struct buf *script)
{
    struct site_display *display = &site->display;
    struct span overflow = buf_span(&display->overflow);

    ring_take(&site->concentrator->ring, &display->output, script);
    if (overflow.len == 0)
        return;
    buf_append(script, span_split(&overflow, buf_room(script)));
    buf_consume(&display->overflow, buf_len(script));
}

static void show_some(struct site *site)
{
    struct line_input *input = site->display.input;
    uint8_t script_storage[SHOWN_AT_ONCE], storage[SESSION_WRITE_MAX];
    struct buf script = buf_over(script_storage, sizeof script_storage);
    struct buf out = buf_over(storage, sizeof storage);

    take_output(site, &script);
    line_input_begin_output(input);
    mode4a_render(buf_span(&script), site->concentrator->settings->screen, input->editor.column > 0,
                  &out);
    line_input_output(input, buf_span(&out));
}

void site_display_show(struct site *site)
{
    const struct site_display *display = &site->display;

    while ((!ring_share_is_empty(&display->output) || buf_len(&display->overflow) > 0) &&
           session_can_write(display->input->session))
        show_some(site);
    count_ring(site);
}

bool site_display_type(struct site *site, const uint32_t *line, size_t len)
{
    uint8_t *room = buf_reserve(&site->display.typed, len + 1);

    if (!room)
        return false;
    for (size_t i = 0; i < len; i++)
        room[i] = (uint8_t)line[i];
    room[len] = '\n';
    buf_commit(&site->display.typed, len + 1);
    site_display_expect_host(site);
    return true;
}

bool site_display_send(struct site *site, struct buf *data)
{
    struct site_display *display = &site->display;
    struct span typed = buf_span(&display->typed);

    if (typed.len == 0)
        return false;
    struct span line = span_split_at(&typed, '\n');

    mode4a_encode_line(site->concentrator->settings->dialect, line, data);
    buf_consume(&display->typed, line.len + 1);
    if (display->input)
        session_want_input(display->input->session);
    return true;
}

void site_display_interrupt(struct site *site)
{
    struct site_display *display = &site->display;

    buf_clear(&display->typed);
    discard_output(site);
    card_reader_move_on(&site->reader);
    display->interrupted = mode4a_key_name(0, site->concentrator->settings) != NULL;
    session_want_input(display->input->session);
}
