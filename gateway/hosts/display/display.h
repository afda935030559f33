/*
 * A 3270 display on a terminal of a host, whatever carries its records: a station, and all who type
 * at it. Those are the user, an ssh command, and the terminal's logon and logout scripts.
 *
 * A driver embeds one in its link, points `session->link` at the display, hands it the host's
 * records, and fills the rest of its `struct host_driver` with DISPLAY_OPERATIONS. A display that
 * owes a logout outlives its session.
 */
#pragma once

#include "gateway/config/tn3270_display.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/session/driver.h"
#include "gateway/session/session.h"
#include "protocols/es7922/keymap.h"

struct display;

struct display_events {
    /* An attention key was pressed, and the station has the answer to a Read Modified ready. */
    void (*aid)(struct display *display);
    /* The Attn key, which is no part of the data stream. */
    void (*attn)(struct display *display);
    /* Optional. False leaves the SysReq key to the data stream. */
    bool (*sysreq)(struct display *display);
    /* A record has been carried out, up to a fault unless it is `sound`. `reply` may be empty. */
    void (*received)(struct display *display, struct span reply, bool sound);
    /* Optional. display_can_receive() is true again. This must call display_settle(). */
    void (*resume)(struct display *display);
    /* Optional. The logon script has reached its end. */
    void (*logged_on)(struct display *display);
    /* The logout is over, for better or worse: release the display. */
    void (*logged_out)(struct display *display);
};

enum display_stage { DISPLAY_LOGGING_ON, DISPLAY_IN_USE, DISPLAY_LOGGING_OUT };

struct display {
    struct session *session; /* NULL once its user has left */
    struct terminal *terminal;
    const struct host_config *config; /* as it was when the display was made */
    struct log_subject subject;
    const struct codepage *page;
    struct station station;
    enum display_stage stage;
    bool connected;       /* the host has said something */
    struct keymap keymap; /* a driver may set it after display_init() */

    /* private */
    const struct display_events *events;
    struct config *whole; /* keeps `config` alive */
    struct session_screen shown;
    struct timer *timer; /* for whatever has been put off */
    uint64_t wake_ms;
    struct unfinished_record *unfinished;
    long effort; /* how many more cells may be visited in the millisecond `effort_ms` */
    uint64_t effort_ms;
    unsigned faults;
    bool sent_aid, refused_record;
    struct {
        struct buf strokes;
        uint64_t release_ms; /* when they may go; 0 until they are free to */
        bool refused;
    } type_ahead;
    struct command_run *run; /* holds the keyboard, if there is one */
    struct {
        const struct script *script;
        struct config *whole; /* keeps a logout's `script` alive */
        struct script_run *run;
        struct owed *owed; /* while the terminal is held for a logout */
        uint64_t heard_ms;
        bool heard, told, stepped;
    } script;
};

/* A screen of `size` on the terminal. False without memory; release it either way. */
bool display_init(struct display *display, struct terminal *terminal, struct screen_size size,
                  const struct display_settings *settings, const struct display_events *events);
void display_release(struct display *display);

/* Gives the display to a session. The terminal's `logon` runs first, once the host has spoken. */
void display_enter(struct display *display, struct session *session, const struct script *logon);

/* The session is closing. Release the display next, or hold it for a logout. */
void display_leave(struct display *display);

/*
 * Keeps the terminal from other users until display_log_out() is over, or the display is released.
 * In that case the logout stays owed.
 */
void display_hold(struct display *display, struct owed *owed, const struct script *logout);

/* Starts that logout, unless it runs. `logged_out` follows, but not from inside this call. */
void display_log_out(struct display *display);

/*
 * For a display that is held: its connection has gone. True if the host's last screen has completed
 * the logout. Otherwise the display is as new, for the next connection.
 */
bool display_disconnect(struct display *display);

/* False while the display has used up its share of the loop's time. `resume` then follows. */
bool display_can_receive(struct display *display);

/* `received` comes now, or after further turns of the loop. No record may come in between. */
void display_receive(struct display *display, struct span record);

/* As dialogue_write(), for a host that is not speaking 3270. */
void display_receive_text(struct display *display, struct span text);

/* As bind_apply(). */
void display_receive_bind(struct display *display, struct span image);

/* Logs that a record from the host was broken. After a few, a display logs no more. */
void display_log_fault(struct display *display, const char *fault);

/* Ends a batch of the host's data: types what waited for it, and shows the screen. */
void display_settle(struct display *display);

bool display_key(struct session *session, const struct key *key);
void display_keys_done(struct session *session);
void display_keyboard_passed(struct session *session);
void display_block_changed(struct session *session);
bool display_special_key(const struct session *session, size_t index, struct special_key *key);
void display_send_special_key(struct session *session, size_t index);
const char *display_key_help(const struct session *session);
extern const struct remote_command_driver command_run_driver;

#define DISPLAY_OPERATIONS                                                                         \
    .full_screen = true, .key = display_key, .keys_done = display_keys_done,                       \
    .keyboard_passed = display_keyboard_passed, .session_block_changed = display_block_changed,    \
    .special_key = display_special_key, .send_special_key = display_send_special_key,              \
    .key_help = display_key_help, .commands = &command_run_driver
