/*
 * A session whose viewer is a 3270 itself. The host is asked for the functions that the viewer has,
 * so that records pass unchanged; what one side has not agreed to is answered or dropped here.
 */
#include "gateway/hosts/tn3270/relay.h"

#include <stdlib.h>

#include "gateway/hosts/display/logouts.h"
#include "gateway/hosts/tn3270/shadow.h"

/* More than the viewer's records ever queue, so that only unread answers stop the reading. */
enum { ANSWERS_BACKLOG_MAX = 3 * RECORD_MAX };

struct relay {
    struct session *session;
    struct line *line;
    struct link *link; /* only where there are scripts. It owns the line, and keeps it to log on. */
    bool refused_input;
};

static bool has_line(const struct relay *relay)
{
    return relay->line->owner == relay;
}

static bool shadow_keeps_up(const struct relay *relay)
{
    return !relay->link || display_can_receive(&relay->link->display);
}

static bool may_read(void *owner)
{
    struct relay *relay = owner;

    return session_can_write(relay->session) &&
           stream_backlog(relay->line->stream) < ANSWERS_BACKLOG_MAX && shadow_keeps_up(relay);
}

static void on_record(void *owner, const struct record *record)
{
    struct relay *relay = owner;
    struct session *session = relay->session;
    struct tn3270_terminal *telnet = &relay->line->telnet;

    if (telnet->device.associate && !telnet->link.enhanced) {
        session_end(session, "%s has no printer for that display.", session->config->name);
        return;
    }
    if (record->cut) {
        session_end(session, "%s sent a record that is too long.", session->config->name);
        return;
    }
    session_connected(session);
    if (relay->link)
        shadow_relay(relay->link, record);
    else
        session_write_record(session, record);
    if (!(telnet->device.functions & FUNCTION_RESPONSES))
        tn3270_respond(&telnet->link, record, true);
}

static void on_text(void *relay, struct span text)
{
    on_record(relay, &(struct record){.type = RECORD_NVT_DATA, .data = text});
}

/* In plain TN3270, Abort Output ends a print job (RFC 1646). */
static void on_command(void *owner, uint8_t command)
{
    struct relay *relay = owner;

    if (command == WIRE_ABORT_OUTPUT && device_is_printer(&relay->line->telnet.device))
        on_record(relay, &(struct record){.type = RECORD_PRINT_EOJ});
}

static bool host_takes_input(const struct relay *relay)
{
    return has_line(relay) && shadow_keeps_up(relay) && stream_backlog(relay->line->stream) == 0 &&
           (relay->session->connected || tn3270_has_records(&relay->line->telnet.link));
}

static void settle(void *owner)
{
    struct relay *relay = owner;

    if (relay->refused_input && host_takes_input(relay)) {
        relay->refused_input = false;
        session_want_input(relay->session);
    }
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct relay *relay = owner;

    line_end_session(relay->line, relay->session, end, detail);
}

static bool takes_records(struct session *session)
{
    struct relay *relay = session->link;

    relay->refused_input = !host_takes_input(relay);
    return !relay->refused_input;
}

static void send_record(struct session *session, const struct record *record)
{
    struct relay *relay = session->link;
    struct tn3270 *link = &relay->line->telnet.link;
    /* The status that a plain printer sends after each record has no place in TN3270E. */
    bool stray_status = link->enhanced && record->type == RECORD_3270_DATA &&
                        device_is_printer(&relay->line->telnet.device) &&
                        read_is_printer_status(record->data);

    if (relay->link)
        shadow_follow_client(relay->link, record);
    if (tn3270_carries(link, record->type) && !stray_status)
        line_send(relay->line, record);
    else if (record->type == RECORD_NVT_DATA && !tn3270_has_records(link))
        wire_send(link->wire, record->data);
}

static void send_signal(struct session *session, enum record_signal signal)
{
    struct relay *relay = session->link;
    struct tn3270_terminal *telnet = &relay->line->telnet;

    if (has_line(relay) && !tn3270_terminal_signal(telnet, signal) && !telnet->link.enhanced)
        send_record(session, &(struct record){.data = read_test_request()});
}

static const char *device_name(const struct session *session)
{
    const struct tn3270_terminal *telnet = &((const struct relay *)session->link)->line->telnet;

    return telnet->link.enhanced && telnet->given_name[0] ? telnet->given_name : NULL;
}

static void on_writable(struct session *session)
{
    line_resume(((struct relay *)session->link)->line);
}

static void take_line(struct relay *relay)
{
    static const struct line_events EVENTS = {may_read,   on_record, on_text,
                                              on_command, settle,    on_ended};

    relay->line->events = &EVENTS;
    relay->line->owner = relay;
    relay->line->session = relay->session->subject.session;
    if (relay->link)
        relay->link->shadows = true;
}

static void on_logged_on(struct session *session)
{
    struct relay *relay = session->link;

    take_line(relay);
    relay->link->told_default_size = true;
    shadow_brief_client(relay->link);
    settle(relay);
}

/* A logon stands still while the terminal is blocked. */
static void on_block_changed(struct session *session)
{
    struct relay *relay = session->link;

    if (relay->link)
        display_settle(&relay->link->display);
}

static bool dial_with_scripts(struct relay *relay)
{
    relay->link = link_open(relay->session);
    if (!relay->link)
        return false;
    relay->line = relay->link->line;
    relay->link->logged_on = on_logged_on;
    if (relay->link->display.stage == DISPLAY_IN_USE)
        take_line(relay);
    return true;
}

static bool dial(struct relay *relay)
{
    struct session *session = relay->session;
    const struct scripts *scripts = terminal_scripts(session->terminal);
    struct device device = *session->device;

    if (!device_is_printer(&device) && (scripts->logon || scripts->logout))
        return dial_with_scripts(relay);
    /* TN3270E demands that a printer name a data stream, and this is plain TN3270's. */
    if (device_is_printer(&device) && !(device.functions & FUNCTION_SCS_CTL_CODES))
        device.functions |= FUNCTION_DATA_STREAM_CTL;
    relay->line = line_dial(session->terminal, session->config, device);
    if (relay->line)
        take_line(relay);
    return relay->line != NULL;
}

static bool open_session(struct session *session)
{
    struct relay *relay = calloc(1, sizeof *relay);

    if (!relay)
        return false;
    relay->session = session;
    session->link = relay;
    if (dial(relay))
        return true;
    free(relay);
    return false;
}

/* A reload may have brought a logout that the session began without. */
static void close_session(struct session *session)
{
    struct relay *relay = session->link;

    if (relay->link) {
        link_close(relay->link);
    } else {
        bool is_display = !device_is_printer(&relay->line->telnet.device);

        line_hang_up(relay->line);
        if (is_display && session->connected && terminal_scripts(session->terminal)->logout)
            link_recover(session->terminal);
    }
    free(relay);
}

const struct relay_driver tn3270_relay = {
    .base = {.open = open_session,
             .close = close_session,
             .writable = on_writable,
             .session_block_changed = on_block_changed},
    .takes_records = takes_records,
    .record = send_record,
    .signal = send_signal,
    .device_name = device_name,
};
