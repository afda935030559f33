#include "gateway/hosts/mode4a/concentrator.h"

static enum mode4a_dialect dialect_of(const struct site *site)
{
    return site->concentrator->settings->dialect;
}

bool site_init(struct site *site, struct concentrator *concentrator, unsigned number)
{
    site->concentrator = concentrator;
    site->number = number;
    mode4a_site_init(&site->protocol, (uint8_t)number);
    return site_display_init(site) && site_login_init(site);
}

void site_release(struct site *site)
{
    site_printer_end(&site->printer, "the gateway stopped");
    site_printer_configure(&site->printer, NULL);
    card_reader_configure(&site->reader, NULL, site->protocol.dialect);
    site_display_release(site);
    site_login_release(site);
}

static const char *obstacle_to_decks(const struct site *site, const struct terminal *terminal)
{
    const struct trunk *trunk = site->concentrator->trunk;

    if (!trunk || !trunk_stream(trunk))
        return "the line is down";
    return terminal && terminal_is_blocked(terminal) ? "the site is blocked" : NULL;
}

static void configure_devices(struct site *site, const struct terminal *terminal)
{
    const struct concentrator *concentrator = site->concentrator;

    card_reader_configure(&site->reader, terminal, dialect_of(site));
    card_reader_stall(&site->reader, obstacle_to_decks(site, terminal));
    if (!concentrator->printing || concentrator->frame.site != site->number)
        site_printer_configure(&site->printer, terminal);
}

void site_configure(struct site *site)
{
    struct terminal *terminal = host_find_terminal(site->concentrator->host, site->number);

    site->protocol.dialect = dialect_of(site);
    if (!terminal)
        mode4a_site_withdraw(&site->protocol);
    configure_devices(site, terminal);
    site_login_configure(site, terminal);
}

/* A typed line is not sent again: it may be a password, and the host may be at another prompt. */
void site_line_fell(struct site *site)
{
    if (site->source != FROM_KEYBOARD)
        mode4a_site_withdraw(&site->protocol);
    site_printer_end(&site->printer, "the line fell");
    card_reader_abort(&site->reader, "the line fell");
    site_login_line_fell(site);
    site_display_heard(site);
    site_configure(site);
}

static uint8_t line_sent(struct site *site)
{
    card_reader_move_on(&site->reader);
    site_login_line_sent(site);
    return MODE4A_E1;
}

static uint8_t send_line(struct site *site, const char *line, struct buf *data)
{
    if (!line)
        return 0;
    mode4a_encode_line(dialect_of(site), span_of_text(line), data);
    return line_sent(site);
}

/* The lines that go even before a listing is asked for. */
static const char *take_urgent_line(struct site *site, const struct terminal *terminal)
{
    if (card_reader_is_sending(&site->reader))
        return NULL;
    if (!site->display.interrupted)
        return site_login_take_first(site, terminal);
    site->display.interrupted = false;
    return MODE4A_ABORT;
}

/* Fills the data of a READ and returns its E-code, or 0 if nothing waits. */
static uint8_t pick_read(struct site *site, struct terminal *terminal, struct buf *data)
{
    site->source = FROM_GATEWAY;
    if (send_line(site, take_urgent_line(site, terminal), data))
        return MODE4A_E1;
    site->source = FROM_PRINTER;
    if (site_printer_is_open(&site->printer))
        return MODE4A_E3;
    if (!card_reader_is_sending(&site->reader)) {
        if (card_reader_awaits_answer(&site->reader))
            return 0;
        site->source = FROM_KEYBOARD;
        if (!site->login.logon_due && site_display_send(site, data))
            return line_sent(site);
        if (site_login_is_busy(site))
            return send_line(site, site_login_take_line(site, terminal), data);
    }
    site->source = FROM_READER;
    return card_reader_poll(&site->reader, data);
}

struct mode4a_frame site_poll(struct site *site, struct terminal *terminal)
{
    uint8_t storage[MODE4A_DATA_MAX];
    struct buf data = buf_over(storage, sizeof storage);
    uint8_t e_code = terminal_is_blocked(terminal) ? 0 : pick_read(site, terminal, &data);

    return mode4a_site_send(&site->protocol, buf_span(&data), e_code);
}

void site_confirm(struct site *site)
{
    if (site->source == FROM_READER) {
        card_reader_confirm(&site->reader);
        configure_devices(site, host_find_terminal(site->concentrator->host, site->number));
    }
    site_login_confirm(site);
}

static void on_filed(void *owner, struct span paper, bool kept)
{
    struct site *site = owner;

    if (kept)
        site_printer_print(&site->printer, dialect_of(site), paper);
    concentrator_printed(site, kept);
}

/* Without a folder, a listing is shown. */
static enum site_outcome print(struct site *site, const struct terminal *terminal,
                               struct span script, struct span paper)
{
    const struct mode4a_row *row = terminal->row->settings;

    if (!site_printer_has_room(&site->printer) || (row->printer && terminal_is_blocked(terminal)))
        return SITE_NO_ROOM;
    if (row->printer)
        return site_printer_file(&site->printer, terminal, paper, on_filed, site) ? SITE_PRINTING
                                                                                  : SITE_NO_ROOM;
    if (!site_printer_is_private(&site->printer) && !site_display_keep(site, script))
        return SITE_NO_ROOM;
    site_printer_print(&site->printer, dialect_of(site), paper);
    return SITE_KEPT;
}

static enum site_outcome display(struct site *site, const struct terminal *terminal, uint8_t e_code,
                                 struct span script, struct span paper)
{
    if (site_printer_is_open(&site->printer)) {
        site_printer_end(&site->printer, NULL);
        site_printer_configure(&site->printer, terminal);
    }
    if (!site_display_keep(site, script))
        return SITE_NO_ROOM;
    card_reader_hear(&site->reader, e_code, paper);
    site_login_hear(site, paper);
    return SITE_KEPT;
}

enum site_outcome site_write(struct site *site, const struct terminal *terminal,
                             const struct mode4a_frame *write)
{
    struct buf script = buf_with_cap(MODE4A_SCRIPT_MAX), paper = buf_with_cap(MODE4A_SCRIPT_MAX);
    bool printed = write->e_code == MODE4A_E2;
    enum site_outcome outcome = SITE_NO_ROOM;

    site->ends_in_cr = site->after_cr;
    mode4a_decode(dialect_of(site), write, &site->ends_in_cr, &script);
    mode4a_render(buf_span(&script), MODE4A_PAPER,
                  !printed || site_printer_is_mid_line(&site->printer), &paper);
    if (!buf_failed(&script) && !buf_failed(&paper))
        outcome = printed
                      ? print(site, terminal, buf_span(&script), buf_span(&paper))
                      : display(site, terminal, write->e_code, buf_span(&script), buf_span(&paper));
    buf_clear(&script);
    buf_clear(&paper);
    return outcome;
}

void site_occupy(struct site *site, struct line_input *input)
{
    site->display.input = input;
    site_login_arrive(site, input->session->terminal);
    site_display_expect_host(site);
}

void site_leave(struct site *site)
{
    const struct session *session = site->display.input->session;

    if (site->login.logon_due || session->expelled)
        buf_clear(&site->display.typed);
    site_display_vacate(site);
    site_login_leave(site, session->terminal);
}
