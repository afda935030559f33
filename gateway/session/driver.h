/*
 * What a host type gives the rest of the gateway.
 *
 * A driver carries a session to its host. It knows no client type: it sees keys come in, and
 * shows a screen or writes a line through gateway/session/session.h. None of its operations is
 * called from inside a session_ function that it called itself.
 */
#pragma once

#include "protocols/ansi/keys.h"
#include "protocols/telnet/record.h"

struct remote_command;
struct host;
struct host_config;
struct session;

/* A key of the host's own terminal, as the Ctrl+G menu lists and sends it. */
struct special_key {
    const char *name;    /* one word, such as "PF13" or "Break" */
    const char *binding; /* what sends it without the menu, at most 14 characters, or NULL */
};

/* What a client's protocol sends beside its keys. */
enum session_signal { SESSION_BREAK, SESSION_INTERRUPT };

struct host_driver {
    /* It keeps a screen, for session_show(). Otherwise it writes a line, which scrolls. */
    bool full_screen;

    /* Optional, for what the sessions of a host share in `host->shared`. False on failure. */
    bool (*start)(struct host *host);
    /* Optional. The sessions have closed and no logout runs. Nothing may refer to `host` after
     * this. */
    void (*stop)(struct host *host);
    /* Optional. A reload has replaced `host->config` and the table. `old` lasts for the call. */
    void (*reconfigure)(struct host *host, const struct host_config *old);
    /* Optional. The operator has blocked or unblocked the host or some of its terminals. */
    void (*block_changed)(struct host *host);

    /* Sets `session->link` and starts to reach the host. False without memory. */
    bool (*open)(struct session *session);
    /* Tells the host that the user has left, and frees the link. */
    void (*close)(struct session *session);

    /* False if there is no room. The key then comes again after session_want_input(). */
    bool (*key)(struct session *session, const struct key *key);
    /* In place of `key` for a session that is not SESSION_KEYS. Returns how many it took. */
    size_t (*bytes)(struct session *session, struct span typed);
    /* Optional. The keys that arrived together have all been given: a good moment to paint. */
    void (*keys_done)(struct session *session);

    /* Optional. */
    void (*interrupt)(struct session *session, enum session_signal signal);
    /* Optional. Another person has the keyboard now: a line that is being edited is dropped. */
    void (*keyboard_passed)(struct session *session);

    /* For a line: session_can_write() has become true. */
    void (*writable)(struct session *session);
    /* Optional. The user's window has changed its size or content under a line; `writable` follows.
     */
    void (*invalidate)(struct session *session);

    /* Optional. `session->blocked` has changed. While it is set, nothing may be typed at the host.
     */
    void (*session_block_changed)(struct session *session);

    /* Optional. Describes the key at `index`, counted from 0; false past the last. */
    bool (*special_key)(const struct session *session, size_t index, struct special_key *key);
    void (*send_special_key)(struct session *session, size_t index);
    /* Optional. A few lines, ending in "\n", on what the list of special keys leaves out. */
    const char *(*key_help)(const struct session *session);

    /* Optional. Takes this driver's place in sessions whose viewer is a 3270 itself. */
    const struct relay_driver *relay;
    /* Optional. Carries out a user's commands, such as `get`. */
    const struct remote_command_driver *commands;
};

/*
 * See gateway/session/remote_command.h. When the session closes, it finishes the commands that it
 * has. Those of the machine room, which need no session, have no `start`.
 */
struct remote_command_driver {
    /* Sets `command->run`, unless it finishes the command at once. */
    void (*start)(struct session *session, struct remote_command *command);
    /* Optional, as is `wake`, which follows it. Returns how many it took. */
    size_t (*input)(struct remote_command *command, struct span bytes);
    /* Input has come or ended, or the output has room. */
    void (*wake)(struct remote_command *command);
    /* The command is about to be freed. */
    void (*abandon)(struct remote_command *command);
};

/* It exchanges records, and knows no keys or windows. */
struct relay_driver {
    struct host_driver base; /* only `open`, `close` and `writable` */

    /* If false, session_want_input() follows when there is room. */
    bool (*takes_records)(struct session *session);
    void (*record)(struct session *session, const struct record *record);
    void (*signal)(struct session *session, enum record_signal signal);
    /* What the host has named the device, so that a printer can be its partner. May be NULL. */
    const char *(*device_name)(const struct session *session);
};
