#include "gateway/hosts/tn3270/link.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/config/tn3270.h"
#include "gateway/hosts/display/display_script.h"
#include "gateway/hosts/display/logouts.h"
#include "gateway/net/timer.h"
#include "protocols/es7922/dialogue.h"

enum { SEQUENCE_MASK = 0x7FFF, BIND_IMAGE_MAX = 1024, REDIAL_MS = 1000 };

static struct link *link_of(struct display *display)
{
    return CONTAINER_OF(display, struct link, display);
}

static struct links *links_of(const struct link *link)
{
    return link->display.terminal->host->shared;
}

static void send_record(struct link *link, enum record_type type, struct span data)
{
    line_send(link->line,
              &(struct record){.type = (uint8_t)type, .sequence = link->sequence, .data = data});
    if (link->line->telnet.link.functions & FUNCTION_RESPONSES)
        link->sequence = (link->sequence + 1) & SEQUENCE_MASK;
}

static void on_aid(struct display *display)
{
    struct station *station = &display->station;
    uint8_t storage[READ_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);

    link_of(display)->typed |= display->session != NULL;
    if (station->dialogue == DIALOGUE_NONE) {
        station_read_modified(station, &reply);
        send_record(link_of(display), RECORD_3270_DATA, buf_span(&reply));
    } else if (dialogue_read(station, display->page, &reply)) {
        send_record(link_of(display),
                    station->dialogue == DIALOGUE_NVT ? RECORD_NVT_DATA : RECORD_SSCP_LU_DATA,
                    buf_span(&reply));
    }
}

static void on_attn(struct display *display)
{
    if (display->station.lock != LOCK_CONNECTING)
        tn3270_terminal_signal(&link_of(display)->line->telnet, SIGNAL_ATTN);
}

/* The key switches between the application and the network's own dialogue (RFC 2355, 10.5). */
static bool on_sysreq(struct display *display)
{
    struct link *link = link_of(display);
    struct tn3270_terminal *telnet = &link->line->telnet;
    struct station *station = &display->station;

    if (!telnet->link.enhanced)
        return false;
    if (station->dialogue == DIALOGUE_NVT || !tn3270_terminal_signal(telnet, SIGNAL_SYSREQ))
        station->alarm = true;
    else if (station->dialogue == DIALOGUE_NONE)
        dialogue_begin(station, DIALOGUE_SSCP_LU);
    else if (buf_len(&link->bind_image) > 0 || !tn3270_carries(&telnet->link, RECORD_BIND_IMAGE))
        station->dialogue = DIALOGUE_NONE;
    return true;
}

static void respond(struct link *link, const struct record *record, bool positive)
{
    if (link->shadows)
        link->unanswered = *record;
    else
        tn3270_respond(&link->line->telnet.link, record, positive);
}

/* No script could get anywhere on a terminal that Hercules has turned away. */
static void look_for_rejection(struct link *link)
{
    struct display *display = &link->display;
    bool logs_on = display->stage == DISPLAY_LOGGING_ON && display->session;

    link->turned_away = !link->greeted &&
                        (logs_on || terminal_scripts(display->terminal)->logout) &&
                        display_script_sees_rejection(display);
    link->greeted = true;
    if (link->turned_away && logs_on)
        session_end(display->session, "%s has rejected the connection: it has no free terminal.",
                    display->config->name);
}

/* An answer to a read stands for the positive response. */
static void on_received(struct display *display, struct span reply, bool sound)
{
    struct link *link = link_of(display);

    look_for_rejection(link);
    sound &= !link->received.cut;
    if (reply.len > 0 && link->shadows) {
        buf_clear(&link->unsent_reply);
        buf_append(&link->unsent_reply, reply);
    } else if (reply.len > 0) {
        send_record(link, RECORD_3270_DATA, reply);
    }
    if (reply.len == 0 || !sound)
        respond(link, &link->received, sound);
}

static void receive_binding(struct link *link, const struct record *record)
{
    struct span image = record->type == RECORD_BIND_IMAGE ? record->data : span_of(NULL, 0);

    display_receive_bind(&link->display, image);
    buf_clear(&link->bind_image);
    buf_append(&link->bind_image, span_split(&image, BIND_IMAGE_MAX));
}

void link_receive(void *owner, const struct record *record)
{
    struct link *link = owner;
    struct display *display = &link->display;

    link->received = *record;
    link->received.data = span_of(NULL, 0);
    if (record->cut)
        display_log_fault(display, "the record is too long");
    if (record->type == RECORD_3270_DATA) {
        display_receive(display, record->data);
        return;
    }
    if (record->type == RECORD_BIND_IMAGE || record->type == RECORD_UNBIND) {
        receive_binding(link, record);
    } else if (record->type == RECORD_SSCP_LU_DATA || record->type == RECORD_NVT_DATA) {
        dialogue_begin(&display->station,
                       record->type == RECORD_NVT_DATA ? DIALOGUE_NVT : DIALOGUE_SSCP_LU);
        display_receive_text(display, record->data);
    }
    respond(link, &link->received, record->type != RECORD_SCS_DATA);
}

static void on_text(void *link, struct span text)
{
    display_receive_text(&((struct link *)link)->display, text);
}

/* The host is obeyed for as long as it reads the answers. */
static bool may_read(void *owner)
{
    struct link *link = owner;

    return stream_backlog(link->line->stream) == 0 && display_can_receive(&link->display);
}

static void settle(void *link)
{
    display_settle(&((struct link *)link)->display);
}

static void on_resume(struct display *display)
{
    if (link_of(display)->line)
        line_resume(link_of(display)->line);
    else
        display_settle(display);
}

static void link_free(struct link *link)
{
    list_remove(&link->in_links);
    line_hang_up(link->line);
    timer_free(link->redial);
    buf_clear(&link->bind_image);
    buf_clear(&link->unsent_reply);
    display_release(&link->display);
    free(link);
}

static void on_logged_on(struct display *display)
{
    if (link_of(display)->logged_on)
        link_of(display)->logged_on(display->session);
}

static void on_logged_out(struct display *display)
{
    link_free(link_of(display));
}

/* Hercules tells its guest nothing of a connection that falls, so the next would find it logged in.
 */
static void redial_later(struct link *link)
{
    line_hang_up(link->line);
    link->line = NULL;
    link->sequence = 0;
    buf_clear(&link->bind_image);
    if (display_disconnect(&link->display))
        link_free(link);
    else
        timer_start(link->redial, REDIAL_MS);
}

/* A gateway that stops does not wait for a host that is down. The logout stays owed. */
static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct link *link = owner;
    struct display *display = &link->display;

    if (display->session) {
        line_end_session(link->line, display->session, end, detail);
    } else if (!link->typed) {
        logouts_strike_off(links_of(link)->owed, display->terminal);
        link_free(link);
    } else if (display->terminal->host->withdrawn && !display->connected) {
        link_free(link);
    } else {
        redial_later(link);
    }
}

static void take_line(struct link *link)
{
    static const struct line_events EVENTS = {may_read, link_receive, on_text,
                                              NULL,     settle,       on_ended};

    link->line->events = &EVENTS;
    link->line->owner = link;
    link->line->session = link->display.subject.session;
}

static bool dial(struct link *link)
{
    const struct display *display = &link->display;

    link->line = line_dial(display->terminal, display->config, link->device);
    if (!link->line)
        return false;
    link->line->telnet.extended = !display->session || !display->session->device;
    take_line(link);
    return true;
}

static void on_redial(void *owner)
{
    struct link *link = owner;

    if (!dial(link))
        timer_start(link->redial, REDIAL_MS);
}

/* Names the device's type, and returns its size. */
static struct screen_size choose_model(const struct tn3270_settings *settings, struct window window,
                                       struct device *device)
{
    unsigned model = settings->model;

    *device = (struct device){.type = "IBM-DYNAMIC", .functions = FUNCTIONS_OF_DISPLAY};
    if (model == TN3270_MODEL_SIZED)
        return settings->size;
    if (model == TN3270_MODEL_DYNAMIC)
        return screen_size_for(window.rows, window.columns);
    if (model == TN3270_MODEL_AUTO)
        model = screen_model_for(window.rows, window.columns);
    snprintf(device->type, sizeof device->type, "IBM-3278-%c%s", (char)('0' + model),
             settings->extended ? "-E" : "");
    return screen_model_size(model);
}

/* IBM-DYNAMIC tells its size only when it is asked. */
static struct screen_size size_of(const struct device *device)
{
    unsigned model = (unsigned)device->type[sizeof "IBM-3278-" - 1] - '0';

    return screen_model_size(
        model >= SCREEN_MODEL_MIN && model <= SCREEN_MODEL_MAX ? model : SCREEN_MODEL_MIN);
}

static struct link *link_new(struct terminal *terminal, struct window window,
                             const struct device *native)
{
    static const struct display_events EVENTS = {on_aid,    on_attn,      on_sysreq,    on_received,
                                                 on_resume, on_logged_on, on_logged_out};
    const struct tn3270_settings *settings = terminal->host->config->settings;
    struct link *link = calloc(1, sizeof *link);

    if (!link)
        return NULL;
    struct screen_size size =
        native ? size_of(native) : choose_model(settings, window, &link->device);

    if (native)
        link->device = *native;
    list_init(&link->in_links);
    link->bind_image = buf_with_cap(BIND_IMAGE_MAX);
    link->unsent_reply = buf_with_cap(READ_REPLY_MAX);
    if (!display_init(&link->display, terminal, size, &settings->display, &EVENTS)) {
        link_free(link);
        return NULL;
    }
    link->display.keymap.layout = settings->keymap;
    return link;
}

/* Where the host picks the device, a newcomer would be given the one that a logout is dialling for.
 */
static bool would_outrun_a_logout(const struct link *newcomer)
{
    LIST_EACH (struct link, link, &links_of(newcomer)->logging_out, in_links)
        if (!link->display.connected &&
            strcasecmp(link->display.terminal->label, newcomer->display.terminal->label) == 0)
            return true;
    return false;
}

struct link *link_open(struct session *session)
{
    const struct scripts *scripts = terminal_scripts(session->terminal);
    struct link *link = link_new(session->terminal, session->window, session->device);

    if (!link)
        return NULL;
    display_enter(&link->display, session, scripts->logon);
    if (!dial(link)) {
        link_free(link);
        return NULL;
    }
    if (would_outrun_a_logout(link))
        session_end(session, "%s is busy logging a terminal out. Try again in a moment.",
                    session->config->name);
    else if (scripts->logout)
        logouts_note(links_of(link)->owed, session->terminal);
    return link;
}

/* What a native client had yet to answer when it left, the host would wait for. */
static void take_line_back(struct link *link)
{
    take_line(link);
    link->shadows = false;
    if (buf_len(&link->unsent_reply) > 0)
        send_record(link, RECORD_3270_DATA, buf_span(&link->unsent_reply));
    respond(link, &link->unanswered, true);
    line_resume(link->line);
}

/* Without memory the logout stays owed. */
static void log_out(struct link *link)
{
    struct display *display = &link->display;

    link->redial = timer_new(on_redial, link);
    if (!link->redial) {
        link_free(link);
        return;
    }
    list_append(&links_of(link)->logging_out, &link->in_links);
    display_hold(display, links_of(link)->owed, terminal_scripts(display->terminal)->logout);
    display_log_out(display);
    if (!link->line)
        on_redial(link);
    else if (link->line->ended)
        redial_later(link);
    else if (link->shadows)
        take_line_back(link);
}

/* A host that has hung up before anything was typed has most likely turned the terminal away. */
void link_close(struct link *link)
{
    struct display *display = &link->display;
    bool in_use = link->typed || (display->connected && !link->line->ended);

    display_leave(display);
    if (in_use && !link->turned_away && terminal_scripts(display->terminal)->logout) {
        log_out(link);
        return;
    }
    logouts_strike_off(links_of(link)->owed, display->terminal);
    link_free(link);
}

void link_recover(struct terminal *terminal)
{
    struct link *link = link_new(terminal, (struct window){0}, NULL);

    if (!link)
        return;
    link->typed = true;
    log_out(link);
}

void links_stop(struct links *links)
{
    LIST_EACH (struct link, link, &links->logging_out, in_links)
        link_free(link);
}
