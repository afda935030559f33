#include "gateway/hosts/mode4a/card_reader.h"
#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/hosts/mode4a/owed_logouts.h"
#include "gateway/hosts/mode4a/printer.h"

enum { TYPED_MAX = 4096, SHOWN_AT_ONCE = SESSION_WRITE_MAX / MODE4A_RENDER_GROWTH };

_Static_assert(MODE4A_DATA_MAX + 1 <= RING_SHARE_MIN, "an empty share takes any WRITE");

static const struct mode4a_settings *settings_of(const struct site *site)
{
    return site->concentrator->settings;
}

static void count_ring(const struct site *site)
{
    site->concentrator->host->counters.ring_used = ring_used(&site->concentrator->ring);
}

static void end_listing(struct site *site)
{
    listing_end(site->listing);
    site->listing = NULL;
}

void site_init(struct site *site, struct concentrator *concentrator, unsigned number)
{
    site->concentrator = concentrator;
    site->number = number;
    site->typed = buf_with_cap(TYPED_MAX);
    mode4a_site_init(&site->protocol, (uint8_t)number);
}

void site_release(struct site *site)
{
    end_listing(site);
    card_reader_free(site->reader);
    buf_clear(&site->typed);
    if (site->held)
        terminal_vacate(site->held);
}

static void hold(struct site *site, struct terminal *terminal)
{
    terminal_occupy(terminal);
    site->held = terminal;
    site->logout_sent = 0;
}

static void free_if_logged_out(struct site *site)
{
    if (!site->held || buf_len(&site->typed) > 0 ||
        site->logout_sent < settings_of(site)->logout.count)
        return;
    /* A reload may have cut the logout short, with a line of it still under way. */
    if (site->source == FROM_LOGOUT)
        mode4a_site_withdraw(&site->protocol);
    owed_logouts_set(site->concentrator->owed, site->number, false);
    terminal_vacate(site->held);
    site->held = NULL;
}

static void configure_reader(struct site *site, const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal && !terminal->retired ? terminal->row->settings : NULL;
    const char *folder = row ? row->reader : NULL;

    if (site->reader && folder && strcmp(folder, card_reader_folder(site->reader)) == 0)
        return;
    if (site->source == FROM_READER)
        mode4a_site_withdraw(&site->protocol);
    card_reader_free(site->reader);
    site->reader = folder ? card_reader_new(terminal, folder) : NULL;
}

void site_configure(struct site *site)
{
    struct concentrator *concentrator = site->concentrator;
    struct terminal *terminal = host_find_terminal(concentrator->host, site->number);

    configure_reader(site, terminal);
    if (!terminal && !(concentrator->printing && concentrator->frame.site == site->number))
        end_listing(site);
    if (terminal && !site->input && !site->held &&
        owed_logouts_has(concentrator->owed, site->number))
        hold(site, terminal);
    free_if_logged_out(site);
}

/* A typed line is not sent again: it may be a password, and the host may be at another prompt. */
void site_line_fell(struct site *site)
{
    if (site->source != FROM_KEYBOARD)
        mode4a_site_withdraw(&site->protocol);
    site->logout_sent = 0;
    end_listing(site);
    if (site->reader)
        card_reader_rewind(site->reader);
}

static uint8_t send_typed(struct site *site, struct buf *data)
{
    struct span typed = buf_span(&site->typed), line = span_split_at(&typed, '\n');

    mode4a_encode_line(settings_of(site)->dialect, line, data);
    buf_consume(&site->typed, line.len + 1);
    if (site->input)
        session_want_input(site->input->session);
    return MODE4A_E1;
}

/* Fills the data of a READ and returns its E-code, or 0 if nothing waits. */
static uint8_t pick_read(struct site *site, struct buf *data)
{
    const struct mode4a_settings *settings = settings_of(site);
    bool in_deck = site->reader && card_reader_is_sending(site->reader);

    if (site->listing && listing_is_open(site->listing)) {
        site->source = FROM_PRINTER;
        return MODE4A_E3;
    }
    if (!in_deck && buf_len(&site->typed) > 0) {
        site->source = FROM_KEYBOARD;
        return send_typed(site, data);
    }
    if (!in_deck && site->held && site->logout_sent < settings->logout.count) {
        site->source = FROM_LOGOUT;
        mode4a_encode_line(settings->dialect,
                           span_of_text(settings->logout.lines[site->logout_sent]), data);
        return MODE4A_E1;
    }
    site->source = FROM_READER;
    return site->reader ? card_reader_poll(site->reader, settings->dialect, data) : 0;
}

struct mode4a_frame site_poll(struct site *site, const struct terminal *terminal)
{
    uint8_t storage[MODE4A_DATA_MAX];
    struct buf data = buf_over(storage, sizeof storage);
    uint8_t e_code = terminal_is_blocked(terminal) ? 0 : pick_read(site, &data);

    return mode4a_site_send(&site->protocol, buf_span(&data), e_code);
}

void site_confirm(struct site *site)
{
    if (site->source == FROM_LOGOUT)
        site->logout_sent++;
    else if (site->source == FROM_READER)
        card_reader_confirm(site->reader);
    free_if_logged_out(site);
}

static enum site_outcome print(struct site *site, const struct terminal *terminal,
                               const char *folder, struct span script)
{
    uint8_t storage[MODE4A_SCRIPT_MAX];
    struct buf text = buf_over(storage, sizeof storage);

    if (!site->listing)
        site->listing = listing_new(terminal, folder, concentrator_printed, site);
    if (!site->listing || terminal_is_blocked(terminal))
        return SITE_NO_ROOM;
    mode4a_render(script, MODE4A_PAPER, listing_is_mid_line(site->listing), &text);
    return listing_print(site->listing, buf_span(&text)) ? SITE_PRINTING : SITE_NO_ROOM;
}

enum site_outcome site_write(struct site *site, const struct terminal *terminal,
                             const struct mode4a_frame *write)
{
    const struct mode4a_row *row = terminal->row->settings;
    uint8_t storage[MODE4A_SCRIPT_MAX];
    struct buf script = buf_over(storage, sizeof storage);

    site->ends_in_cr = site->after_cr;
    mode4a_decode(settings_of(site)->dialect, write, &site->ends_in_cr, &script);
    if (write->e_code == MODE4A_E2 && row->printer)
        return print(site, terminal, row->printer, buf_span(&script));
    end_listing(site);
    if (!site->input)
        return SITE_KEPT;
    return ring_put_whole(&site->concentrator->ring, &site->output, buf_span(&script))
               ? SITE_KEPT
               : SITE_NO_ROOM;
}

static void show_some(struct site *site)
{
    uint8_t script_storage[SHOWN_AT_ONCE], storage[SESSION_WRITE_MAX];
    struct buf script = buf_over(script_storage, sizeof script_storage);
    struct buf out = buf_over(storage, sizeof storage);

    ring_take(&site->concentrator->ring, &site->output, &script);
    line_input_begin_output(site->input);
    mode4a_render(buf_span(&script), settings_of(site)->screen, site->input->editor.column > 0,
                  &out);
    line_input_output(site->input, buf_span(&out));
}

void site_show(struct site *site)
{
    while (!ring_share_is_empty(&site->output) && session_can_write(site->input->session))
        show_some(site);
    count_ring(site);
}

void site_occupy(struct site *site, struct line_input *input)
{
    site->input = input;
    owed_logouts_set(site->concentrator->owed, site->number, true);
}

void site_leave(struct site *site)
{
    hold(site, site->input->session->terminal);
    site->input = NULL;
    ring_discard(&site->concentrator->ring, &site->output);
    count_ring(site);
    free_if_logged_out(site);
}

bool site_type(struct site *site, const uint32_t *line, size_t len)
{
    uint8_t *room = buf_reserve(&site->typed, len + 1);

    if (!room)
        return false;
    for (size_t i = 0; i < len; i++)
        room[i] = (uint8_t)line[i];
    room[len] = '\n';
    buf_commit(&site->typed, len + 1);
    return true;
}
