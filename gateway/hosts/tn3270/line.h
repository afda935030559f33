/* A terminal's own connection to a `tn3270` host, whether its records are painted or relayed. */
#pragma once

#include "gateway/net/read_backlog.h"
#include "gateway/session/session.h"
#include "protocols/telnet/tn3270_terminal.h"

struct line_events {
    /* Whether the host's next record may be read. When it has become true, call line_resume(). */
    bool (*may_read)(void *owner);
    void (*record)(void *owner, const struct record *record);
    /* ASCII from a host that has not agreed to records. */
    void (*text)(void *owner, struct span text);
    /* Optional. A telnet command. */
    void (*command)(void *owner, uint8_t command);
    /* A batch of the host's bytes has been read, or the host has caught up with ours. */
    void (*settle)(void *owner);
    /* The only event that may hang up. */
    void (*ended)(void *owner, enum stream_end end, const char *detail);
};

struct line {
    /* The owner sets these before the loop next runs, and may hand the line on by changing them. */
    const struct line_events *events;
    void *owner;
    uint64_t session; /* its number, for traces */

    struct tn3270_terminal telnet;
    struct stream *stream;
    bool ended;

    /* private */
    const struct terminal *terminal;
    struct read_backlog backlog;
};

/* `device` is given the name that the table has, unless it is an associate. NULL without memory. */
struct line *line_dial(const struct terminal *terminal, const struct host_config *config,
                       struct device device);
void line_hang_up(struct line *line); /* takes NULL */

void line_resume(struct line *line);
void line_send(struct line *line, const struct record *record);

/* For `ended`: ends the session in the words that fit. */
void line_end_session(const struct line *line, struct session *session, enum stream_end end,
                      const char *detail);
