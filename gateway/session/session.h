/*
 * One user's use of one terminal of a host, as the host's driver sees it.
 *
 * A driver does not know how many viewers there are. One with a 3270 screen keeps it and says when
 * it has changed. One with a line writes it, at the pace of the user's own viewer.
 */
#pragma once

#include "gateway/login/client.h"
#include "gateway/net/stream.h"
#include "gateway/session/history.h"
#include "gateway/session/host.h"
#include "protocols/telnet/record.h"

enum { SESSION_WRITE_MAX = 64 * 1024, SHARE_CODE_SIZE = 20 + 1 };

struct window {
    unsigned columns, rows;
};

/* How a driver wants what is typed. */
enum session_input {
    SESSION_KEYS,
    SESSION_BYTES,  /* as they came, but Ctrl+G opens the gateway's menu */
    SESSION_BINARY, /* as they came; the gateway also adds nothing to the output */
};

/* A 3270 as its viewers paint it. The driver owns all of it. */
struct session_screen {
    const struct station *station;
    const struct font *font;
    bool cyrillic;  /* the keyboard's alphabet */
    bool held;      /* a command has the keyboard */
    bool keys_wait; /* typed keys have yet to reach the screen */
};

struct session {
    struct host *host;
    struct terminal *terminal;
    const struct host_config *config;    /* as it was when the session began */
    const struct session_screen *screen; /* NULL for a line, and until there is one to show */
    struct window picture;       /* the window that `screen` and a status row need; else zeros */
    struct window window;        /* the user's */
    const struct device *device; /* of a viewer that is a 3270 itself; otherwise NULL */
    struct log_subject subject;
    enum session_input input; /* the driver sets it when it opens */
    void *link;               /* the driver's */
    bool ending;              /* what is written now is the last */
    bool
        expelled; /* by a kick or a withdrawn right: what was typed ahead must not reach the host */

    /* The rest belongs to the session layer. */
    struct list in_host, in_owners;
    struct config *whole;
    struct list viewers;
    struct viewer *viewer;   /* the user's own among them; NULL while detached */
    struct viewer *keyboard; /* the one that types: the user's, unless it has been lent */
    unsigned watcher_count;
    char share_code[SHARE_CODE_SIZE]; /* empty unless it is being shared */
    uint64_t person;                  /* as its client's */
    struct history history;
    struct timer *timer; /* for the host's silence, for lingering, or for the end */
    uint64_t began_ms, used_ms;
    bool connected, blocked, awaited, last_write, hung_up;
    char user[CONFIG_NAME_SIZE]; /* empty for an anonymous viewer */
    char address[ADDRESS_TEXT_SIZE];
    char sentence[SENTENCE_SIZE]; /* why it ends, or else a notice that has yet to be shown */
};

/* The screen has changed, and with `alarm` the bell rings. It must last until `close`. */
void session_show(struct session *session, const struct session_screen *screen, bool alarm);

/* Has the next session_show() paint the whole window of whoever types. */
void session_repaint(struct session *session);

/* Whether the user is looking, and has read all that was written. If not, `writable` will come. */
bool session_can_write(const struct session *session);

/* Only while session_can_write(), and at most SESSION_WRITE_MAX bytes. */
void session_write(struct session *session, struct span bytes);

/* The same for the echo of a line that the gateway edits. It may be a password: so only the
 * user and whoever types see it. */
void session_echo(struct session *session, struct span bytes);

/* The same for a relay. */
void session_write_record(struct session *session, const struct record *record);

/* Shows one sentence from the gateway, now or when the user next looks. The latest one wins. */
void session_notice(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* The driver has room again for the input that it turned down. */
void session_want_input(struct session *session);

/* A command is at work on the session, which is thus neither idle nor forsaken. */
void session_touch(struct session *session);
/* The same for as long as a command waits for the host, which its own timeout must bound. */
void session_await(struct session *session, bool awaited);

/* The host will not be asked for so long, so its silence is no news until then. */
void session_expect_answer(struct session *session, uint64_t delay_ms);

/* The host has answered. */
void session_connected(struct session *session);

/*
 * Ends the session, with one plain sentence for the user. The driver gets a last `writable` and
 * then `close`, both after this has returned. Only the first reason counts.
 */
void session_end(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* Detaches at the user's wish, and ends the connection. False, and nothing, if it cannot linger. */
bool session_leave(struct session *session);

/* session_end() in the words that fit the end of the session's own connection to its host. */
void session_end_of_stream(struct session *session, enum stream_end end, const char *detail);
