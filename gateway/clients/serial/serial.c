/*
 * The serial front end. A terminal on a wire never connects or hangs up, so its line makes one
 * client after another, and opens its device again whenever that has gone.
 */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/clients/front_end.h"
#include "gateway/login/login.h"
#include "gateway/net/timer.h"
#include "gateway/viewers/ansi/ansi_viewer.h"

enum {
    REOPEN_MS = 1000,
    FAREWELL_MS = 1000,    /* to read the last words in; what is typed meanwhile is dropped */
    UNATTENDED_MS = 30000, /* before a host that nobody types at is dialled yet again */
    MARK = 0xFF,
};

/* Failed logins count against an address. No client from the network has this one. */
#define PEER_ADDRESS "127.255.255.255"

struct serial_line {
    struct list link;
    struct config *whole;
    const struct listener_config *config;
    struct serial_port *port;
    struct stream *stream; /* while the device is open */
    struct timer *timer;   /* until the device is opened, or the next client made */
    bool reported;         /* the log has that the device is not to be had */
    unsigned marks;        /* how much of a break's FF 00 00 has come */

    struct client *client;
    struct ansi_viewer *ansi;
    uint64_t left_ms;
    unsigned unattended; /* clients that got in since a key was last pressed */
};

static struct list lines = LIST_EMPTY_AT(lines);

static void end_client(struct serial_line *line, const struct farewell *farewell)
{
    if (!line->client)
        return;
    line->unattended += line->client->admitted;
    ansi_viewer_free(line->ansi, farewell);
    client_free(line->client);
    line->ansi = NULL;
    line->client = NULL;
    line->left_ms = timer_now_ms();
}

static void close_device(struct serial_line *line, const struct farewell *farewell)
{
    end_client(line, farewell);
    stream_close(line->stream);
    serial_close(line->port);
    line->stream = NULL;
    line->port = NULL;
    line->marks = line->unattended = 0;
}

static void on_lost(void *owner, const char *detail)
{
    struct serial_line *line = owner;

    if (!line->reported)
        log_warning("serial_down", NULL, "%s: %s; trying again each second",
                    line->config->serial.device, detail);
    line->reported = true;
    close_device(line, NULL);
    timer_start(line->timer, REOPEN_MS);
}

static void on_dismissed(void *owner, const struct farewell *farewell)
{
    struct serial_line *line = owner;

    end_client(line, farewell);
    stream_pause(line->stream, false);
    timer_start(line->timer, line->unattended > 2 ? UNATTENDED_MS : FAREWELL_MS);
}

static void console_write(void *owner, struct span bytes)
{
    stream_write(((struct serial_line *)owner)->stream, bytes);
}

static bool console_busy(const void *owner)
{
    return stream_backlog(((const struct serial_line *)owner)->stream) > 0;
}

static void console_pause(void *owner, bool paused)
{
    stream_pause(((struct serial_line *)owner)->stream, paused);
}

static void open_viewer(struct serial_line *line)
{
    static const struct console_ops OPS = {
        .write = console_write, .busy = console_busy, .pause = console_pause};
    const struct serial_settings *serial = &line->config->serial;
    const struct console_traits traits = {.kind = CONSOLE_SERIAL,
                                          .baud = serial->baud,
                                          .flow_control = serial->flow != SERIAL_NO_FLOW};

    if (!line->config->login && !login_anonymously(line->client, NULL))
        return;
    line->ansi = ansi_viewer_open(line->client, &traits, &OPS, line);
    if (!line->ansi)
        client_dismiss(line->client, true, OUT_OF_MEMORY);
}

/* A terminal that is switched off, or held by flow control, must first take the last words. */
static void begin_client(struct serial_line *line)
{
    union address peer;
    const char *refusal;

    address_parse(&peer, PEER_ADDRESS, 0);
    if (!console_busy(line))
        line->client = client_new(line->whole, line->config, &peer, &refusal);
    if (!line->client) {
        timer_start(line->timer, FAREWELL_MS);
        return;
    }
    timer_stop(line->timer);
    snprintf(line->client->address, sizeof line->client->address, "%s",
             line->config->serial.device);
    line->client->dismissed = on_dismissed;
    line->client->owner = line;
    open_viewer(line);
}

/* Takes the keys up to the next break, which it leaves with `marks` at 3. */
static void unmark(struct serial_line *line, struct span *bytes, struct buf *keys)
{
    for (uint8_t byte; line->marks < 3 && span_take_u8(bytes, &byte);) {
        if (byte == (line->marks == 0 ? MARK : 0)) {
            line->marks++;
        } else {
            line->marks = 0;
            buf_append_u8(keys, byte);
        }
    }
}

static void give_input(struct serial_line *line, struct span bytes)
{
    uint8_t storage[STREAM_READ_MAX];

    while (bytes.len > 0) {
        struct buf keys = buf_over(storage, sizeof storage);

        unmark(line, &bytes, &keys);
        ansi_viewer_input(line->ansi, buf_span(&keys));
        if (line->marks == 3) {
            line->marks = 0;
            ansi_viewer_interrupt(line->ansi, SESSION_BREAK);
        }
    }
}

static void on_data(void *owner, struct span bytes)
{
    struct serial_line *line = owner;

    line->unattended = 0;
    if (line->ansi)
        give_input(line, bytes);
    else if (!line->client && timer_now_ms() - line->left_ms >= FAREWELL_MS)
        begin_client(line);
}

static void on_drained(void *owner)
{
    struct serial_line *line = owner;

    if (line->ansi)
        ansi_viewer_writable(line->ansi);
}

static void on_ready(void *owner)
{
    begin_client(owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    on_lost(owner, end == STREAM_HUNG_UP ? "the device has gone" : detail);
}

static void on_opened(void *owner, int fd)
{
    static const struct stream_events EVENTS = {on_ready, on_data, on_drained, on_ended};
    struct serial_line *line = owner;
    const struct serial_settings *serial = &line->config->serial;

    line->stream = stream_accept(fd, NULL, &EVENTS, line);
    if (!line->stream) {
        on_lost(line, "out of memory");
        return;
    }
    stream_mind_hang_up(line->stream);
    line->reported = false;
    log_info("serial_up", NULL, "%s at %u baud, %s", serial->device, serial->baud, serial->format);
}

static void on_timer(void *owner)
{
    static const struct serial_events EVENTS = {on_opened, on_lost};
    struct serial_line *line = owner;
    struct serial_settings settings = line->config->serial;

    if (line->stream) {
        begin_client(line);
        return;
    }
    settings.marks_breaks = true;
    line->port = serial_open(&settings, &EVENTS, line);
    if (!line->port)
        on_lost(line, "out of memory");
}

static void add_line(struct config *whole, const struct listener_config *config)
{
    struct serial_line *line = calloc(1, sizeof *line);
    struct timer *timer = line ? timer_new(on_timer, line) : NULL;

    if (!timer) {
        log_error("serial_down", NULL, "%s: out of memory", config->serial.device);
        free(line);
        return;
    }
    line->whole = config_retain(whole);
    line->config = config;
    line->timer = timer;
    list_append(&lines, &line->link);
    timer_start(timer, 0);
}

static void remove_line(struct serial_line *line, const char *sentence)
{
    if (line->client)
        client_dismiss(line->client, true, "%s", sentence);
    close_device(line, line->client ? &line->client->farewell : NULL);
    timer_free(line->timer);
    config_release(line->whole);
    list_remove(&line->link);
    free(line);
}

/* False if `whole` has no listener with the line's device and settings. */
static bool follow(struct serial_line *line, struct config *whole)
{
    for (size_t i = 0; i < whole->listener_count; i++) {
        const struct listener_config *config = &whole->listeners[i];

        if (config->serial.device &&
            serial_settings_equal(&config->serial, &line->config->serial)) {
            config_retain(whole);
            config_release(line->whole);
            line->whole = whole;
            line->config = config;
            return true;
        }
    }
    return false;
}

static bool has_line(const struct listener_config *config)
{
    LIST_EACH (struct serial_line, line, &lines, link)
        if (line->config == config)
            return true;
    return false;
}

static void configure(struct config *whole)
{
    LIST_EACH (struct serial_line, line, &lines, link)
        if (!follow(line, whole))
            remove_line(line, "This line has been closed.");
    for (size_t i = 0; i < whole->listener_count; i++)
        if (whole->listeners[i].serial.device && !has_line(&whole->listeners[i]))
            add_line(whole, &whole->listeners[i]);
}

static void stop(void)
{
    LIST_EACH (struct serial_line, line, &lines, link)
        remove_line(line, "The gateway is shutting down.");
}

const struct front_end serial_front_end = {.configure = configure, .stop = stop};
