/*
 * A session's 3270 display, whatever carries its records: a station, and the keys that wait for it.
 *
 * A driver embeds one in its link, points `session->link` at the display, hands it the host's
 * records, and fills the rest of its `struct host_driver` with DISPLAY_OPERATIONS.
 */
#pragma once

#include "gateway/config/tn3270_display.h"
#include "gateway/hosts/display/command_run.h"
#include "gateway/session/session.h"
#include "protocols/es7922/keymap.h"
#include "protocols/es7922/render.h"
#include "protocols/es7922/station.h"

/* Hercules can lose an attention that comes on the heels of a write, as no person's would. */
enum { DISPLAY_UNLOCK_DELAY_MS = 20 };

struct display;

struct display_events {
    /* An attention key was pressed, and the station has the answer to a Read Modified ready. */
    void (*aid)(struct display *display);
    /* The Attn key, which is no part of the data stream. */
    void (*attn)(struct display *display);
};

struct display {
    struct session *session;
    struct station station;
    const struct codepage *page;

    /* A driver may set these after display_init(). */
    struct keymap keymap;
    bool (*sysreq)(struct display *display); /* false leaves the key to the data stream */

    /* private */
    struct session_screen shown;
    struct font font;
    const struct display_events *events;
    struct buf type_ahead;   /* of struct stroke */
    struct timer *timer;     /* for showing or typing that has been put off */
    uint64_t release_ms;     /* when the keys that wait may go; 0 until they are free to */
    struct command_run *run; /* holds the keyboard, if there is one */
    unsigned faults;
    bool connected, refused_key, sent_aid;
};

/* `page` must outlive the display. False without memory; release it either way. */
bool display_init(struct display *display, struct session *session, struct screen_size size,
                  const struct display_settings *settings, const struct display_events *events);
void display_release(struct display *display);

/* As station_receive(), but logs a fault and returns false. */
bool display_receive(struct display *display, struct span record, struct buf *reply);

/* Logs that a record from the host was broken. After a few, a session logs no more. */
void display_log_fault(struct display *display, const char *fault);

/* As dialogue_write(), for a host that is not speaking 3270. */
void display_receive_text(struct display *display, struct span text);

/* Ends a batch of the host's data: types the keys that waited for it, and shows the screen. */
void display_settle(struct display *display);

bool display_key(struct session *session, const struct key *key);
void display_keys_done(struct session *session);
bool display_special_key(const struct session *session, size_t index, struct special_key *key);
void display_send_special_key(struct session *session, size_t index);
const char *display_key_help(const struct session *session);

#define DISPLAY_OPERATIONS                                                                         \
    .full_screen = true, .key = display_key, .keys_done = display_keys_done,                       \
    .special_key = display_special_key, .send_special_key = display_send_special_key,              \
    .key_help = display_key_help, .commands = &command_run_driver
