/*
 * A session whose viewer is a 3270 itself. The host is asked for the functions that the viewer has,
 * so that records pass unchanged; what one side has not agreed to is answered or dropped here.
 */
#include "gateway/hosts/tn3270/relay.h"

#include <stdlib.h>

#include "gateway/hosts/tn3270/line.h"
#include "protocols/es7922/read.h"

/* More than the viewer's records ever queue, so that only unread answers stop the reading. */
enum { ANSWERS_BACKLOG_MAX = 3 * RECORD_MAX };

struct relay {
    struct line line;
    bool refused_input;
};

static bool may_read(struct line *line)
{
    return session_can_write(line->session) && stream_backlog(line->stream) < ANSWERS_BACKLOG_MAX;
}

static void on_record(struct line *line, const struct record *record)
{
    struct session *session = line->session;

    if (line->telnet.device.associate && !line->telnet.link.enhanced) {
        session_end(session, "%s has no printer for that display.", session->config->name);
        return;
    }
    if (record->cut) {
        session_end(session, "%s sent a record that is too long.", session->config->name);
        return;
    }
    session_connected(session);
    session_write_record(session, record);
    if (!(line->telnet.device.functions & FUNCTION_RESPONSES))
        tn3270_respond(&line->telnet.link, record, true);
}

static void on_text(struct line *line, struct span text)
{
    on_record(line, &(struct record){.type = RECORD_NVT_DATA, .data = text});
}

/* In plain TN3270, Abort Output ends a print job (RFC 1646). */
static void on_command(struct line *line, uint8_t command)
{
    if (command == WIRE_ABORT_OUTPUT && device_is_printer(&line->telnet.device))
        on_record(line, &(struct record){.type = RECORD_PRINT_EOJ});
}

static bool host_takes_input(const struct line *line)
{
    return stream_backlog(line->stream) == 0 &&
           (line->session->connected || tn3270_has_records(&line->telnet.link));
}

static void settle(struct line *line)
{
    struct relay *relay = CONTAINER_OF(line, struct relay, line);

    if (relay->refused_input && host_takes_input(line)) {
        relay->refused_input = false;
        session_want_input(line->session);
    }
}

static bool takes_records(struct session *session)
{
    struct relay *relay = session->link;

    relay->refused_input = !host_takes_input(&relay->line);
    return !relay->refused_input;
}

static void send_record(struct session *session, const struct record *record)
{
    struct line *line = &((struct relay *)session->link)->line;
    struct tn3270 *link = &line->telnet.link;
    /* The status that a plain printer sends after each record has no place in TN3270E. */
    bool stray_status = link->enhanced && record->type == RECORD_3270_DATA &&
                        device_is_printer(&line->telnet.device) &&
                        read_is_printer_status(record->data);

    if (tn3270_carries(link, record->type) && !stray_status)
        line_send(line, record);
    else if (record->type == RECORD_NVT_DATA && !tn3270_has_records(link))
        wire_send(link->wire, record->data);
}

static void send_signal(struct session *session, enum record_signal signal)
{
    struct line *line = &((struct relay *)session->link)->line;

    if (!tn3270_terminal_signal(&line->telnet, signal) && !line->telnet.link.enhanced)
        send_record(session, &(struct record){.data = read_test_request()});
}

static const char *device_name(const struct session *session)
{
    const struct tn3270_terminal *telnet = &((const struct relay *)session->link)->line.telnet;

    return telnet->link.enhanced && telnet->given_name[0] ? telnet->given_name : NULL;
}

static void on_writable(struct session *session)
{
    line_resume(&((struct relay *)session->link)->line);
}

static void close_session(struct session *session)
{
    struct relay *relay = session->link;

    line_hang_up(&relay->line);
    free(relay);
}

static bool open_session(struct session *session)
{
    static const struct line_events EVENTS = {may_read, on_record, on_text, on_command, settle};
    struct relay *relay = calloc(1, sizeof *relay);
    struct device device = *session->device;

    if (!relay)
        return false;
    /* TN3270E demands that a printer name a data stream, and this is plain TN3270's. */
    if (device_is_printer(&device) && !(device.functions & FUNCTION_SCS_CTL_CODES))
        device.functions |= FUNCTION_DATA_STREAM_CTL;
    session->link = relay;
    if (line_dial(&relay->line, session, device, &EVENTS))
        return true;
    close_session(session);
    return false;
}

const struct relay_driver tn3270_relay = {
    .base = {.open = open_session, .close = close_session, .writable = on_writable},
    .takes_records = takes_records,
    .record = send_record,
    .signal = send_signal,
    .device_name = device_name,
};
