#include "gateway/hosts/mode4a/card_reader.h"
#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/hosts/mode4a/ledger.h"
#include "gateway/hosts/mode4a/printer.h"

enum { TYPED_MAX = 4096, SHOWN_AT_ONCE = SESSION_WRITE_MAX / MODE4A_RENDER_GROWTH };

_Static_assert(MODE4A_DATA_MAX + 1 <= RING_SHARE_MIN, "an empty share takes any WRITE");

static const struct mode4a_settings *settings_of(const struct post *post)
{
    return post->concentrator->settings;
}

static void count_ring(const struct post *post)
{
    post->concentrator->host->counters.ring_used = ring_used(&post->concentrator->ring);
}

static void end_listing(struct post *post)
{
    listing_end(post->listing);
    post->listing = NULL;
}

void post_init(struct post *post, struct concentrator *concentrator, unsigned number)
{
    post->concentrator = concentrator;
    post->number = number;
    post->typed = buf_with_cap(TYPED_MAX);
    site_init(&post->site, (uint8_t)number);
}

void post_release(struct post *post)
{
    end_listing(post);
    card_reader_free(post->reader);
    buf_clear(&post->typed);
    if (post->held)
        terminal_vacate(post->held);
}

static void hold(struct post *post, struct terminal *terminal)
{
    terminal_occupy(terminal);
    post->held = terminal;
    post->logout_sent = 0;
}

static void free_if_logged_out(struct post *post)
{
    if (!post->held || buf_len(&post->typed) > 0 ||
        post->logout_sent < settings_of(post)->logout.count)
        return;
    /* A reload may have cut the logout short, with a line of it still under way. */
    if (post->source == FROM_LOGOUT)
        site_withdraw(&post->site);
    ledger_set(post->concentrator->ledger, post->number, false);
    terminal_vacate(post->held);
    post->held = NULL;
}

static void configure_reader(struct post *post, const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal && !terminal->retired ? terminal->row->settings : NULL;
    const char *folder = row ? row->reader : NULL;

    if (post->reader && folder && strcmp(folder, card_reader_folder(post->reader)) == 0)
        return;
    if (post->source == FROM_READER)
        site_withdraw(&post->site);
    card_reader_free(post->reader);
    post->reader = folder ? card_reader_new(terminal, folder) : NULL;
}

void post_configure(struct post *post)
{
    struct concentrator *concentrator = post->concentrator;
    struct terminal *terminal = host_find_terminal(concentrator->host, post->number);

    configure_reader(post, terminal);
    if (!terminal && !(concentrator->printing && concentrator->frame.site == post->number))
        end_listing(post);
    if (terminal && !post->typist && !post->held && ledger_has(concentrator->ledger, post->number))
        hold(post, terminal);
    free_if_logged_out(post);
}

/* A typed line is not sent again: it may be a password, and the host may be at another prompt. */
void post_line_fell(struct post *post)
{
    if (post->source != FROM_KEYBOARD)
        site_withdraw(&post->site);
    post->logout_sent = 0;
    end_listing(post);
    if (post->reader)
        card_reader_rewind(post->reader);
}

static uint8_t send_typed(struct post *post, struct buf *data)
{
    struct span typed = buf_span(&post->typed), line = span_split_at(&typed, '\n');

    mode4a_encode_line(settings_of(post)->dialect, line, data);
    buf_consume(&post->typed, line.len + 1);
    if (post->typist)
        session_want_input(post->typist->session);
    return MODE4A_E1;
}

/* Fills the data of a READ and returns its E-code, or 0 if nothing waits. */
static uint8_t pick_read(struct post *post, struct buf *data)
{
    const struct mode4a_settings *settings = settings_of(post);
    bool in_deck = post->reader && card_reader_is_sending(post->reader);

    if (post->listing && listing_is_open(post->listing)) {
        post->source = FROM_PRINTER;
        return MODE4A_E3;
    }
    if (!in_deck && buf_len(&post->typed) > 0) {
        post->source = FROM_KEYBOARD;
        return send_typed(post, data);
    }
    if (!in_deck && post->held && post->logout_sent < settings->logout.count) {
        post->source = FROM_LOGOUT;
        mode4a_encode_line(settings->dialect,
                           span_of_text(settings->logout.lines[post->logout_sent]), data);
        return MODE4A_E1;
    }
    post->source = FROM_READER;
    return post->reader ? card_reader_poll(post->reader, settings->dialect, data) : 0;
}

struct mode4a_frame post_poll(struct post *post, const struct terminal *terminal)
{
    uint8_t storage[MODE4A_DATA_MAX];
    struct buf data = buf_over(storage, sizeof storage);
    uint8_t e_code = terminal_is_blocked(terminal) ? 0 : pick_read(post, &data);

    return site_send(&post->site, buf_span(&data), e_code);
}

void post_confirm(struct post *post)
{
    if (post->source == FROM_LOGOUT)
        post->logout_sent++;
    else if (post->source == FROM_READER)
        card_reader_confirm(post->reader);
    free_if_logged_out(post);
}

static enum post_outcome print(struct post *post, const struct terminal *terminal,
                               const char *folder, struct span script)
{
    uint8_t storage[MODE4A_SCRIPT_MAX];
    struct buf text = buf_over(storage, sizeof storage);

    if (!post->listing)
        post->listing = listing_new(terminal, folder, concentrator_printed, post);
    if (!post->listing || terminal_is_blocked(terminal))
        return POST_NO_ROOM;
    mode4a_render(script, MODE4A_PAPER, listing_is_mid_line(post->listing), &text);
    return listing_print(post->listing, buf_span(&text)) ? POST_PRINTING : POST_NO_ROOM;
}

enum post_outcome post_write(struct post *post, const struct terminal *terminal,
                             const struct mode4a_frame *write)
{
    const struct mode4a_row *row = terminal->row->settings;
    uint8_t storage[MODE4A_SCRIPT_MAX];
    struct buf script = buf_over(storage, sizeof storage);

    post->ends_in_cr = post->after_cr;
    mode4a_decode(settings_of(post)->dialect, write, &post->ends_in_cr, &script);
    if (write->e_code == MODE4A_E2 && row->printer)
        return print(post, terminal, row->printer, buf_span(&script));
    end_listing(post);
    if (!post->typist)
        return POST_KEPT;
    return ring_put_whole(&post->concentrator->ring, &post->output, buf_span(&script))
               ? POST_KEPT
               : POST_NO_ROOM;
}

static void show_some(struct post *post)
{
    uint8_t script_storage[SHOWN_AT_ONCE], storage[SESSION_WRITE_MAX];
    struct buf script = buf_over(script_storage, sizeof script_storage);
    struct buf out = buf_over(storage, sizeof storage);

    ring_take(&post->concentrator->ring, &post->output, &script);
    typist_begin_output(post->typist);
    mode4a_render(buf_span(&script), settings_of(post)->screen, post->typist->editor.column > 0,
                  &out);
    typist_output(post->typist, buf_span(&out));
}

void post_show(struct post *post)
{
    while (!ring_share_is_empty(&post->output) && session_can_write(post->typist->session))
        show_some(post);
    count_ring(post);
}

void post_occupy(struct post *post, struct typist *typist)
{
    post->typist = typist;
    ledger_set(post->concentrator->ledger, post->number, true);
}

void post_leave(struct post *post)
{
    hold(post, post->typist->session->terminal);
    post->typist = NULL;
    ring_discard(&post->concentrator->ring, &post->output);
    count_ring(post);
    free_if_logged_out(post);
}

bool post_type(struct post *post, const uint32_t *line, size_t len)
{
    uint8_t *room = buf_reserve(&post->typed, len + 1);

    if (!room)
        return false;
    for (size_t i = 0; i < len; i++)
        room[i] = (uint8_t)line[i];
    room[len] = '\n';
    buf_commit(&post->typed, len + 1);
    return true;
}
